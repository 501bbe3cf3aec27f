/** Mistakes in the settings and the trust lists. */
export const settings = {
  empty: 'is empty',
} as const;
