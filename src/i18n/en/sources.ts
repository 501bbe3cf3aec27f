/** What can go wrong with a source, a recipient or the store, and the notes on them. */
export const sources = {
  at: '{place}: {reason}',
} as const;
