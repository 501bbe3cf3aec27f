export const sources = {
  at: '{place}: {reason}',
};
