export const settings = {
  empty: '空にはできません',
};
