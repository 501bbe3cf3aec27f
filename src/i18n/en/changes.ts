/** What comes of a change to a node, and why one is refused. */
export const changes = {
  'edit-refused': 'an edit of the settings, trust lists or templates was refused; the log says why',
} as const;
