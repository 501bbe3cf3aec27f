import { expect, test } from 'vitest';
import { discard } from '../../src/base/bytes.ts';

test("a buffer of its own is freed, and one from Node's pool is left alone", () => {
  const sizes = [1, Buffer.poolSize / 2 - 1, Buffer.poolSize / 2, Buffer.poolSize * 2];
  const buffers = sizes.map((size) => Buffer.allocUnsafe(size));
  for (const buffer of buffers) discard(buffer);
  expect(buffers.map(({ length }) => length)).toEqual([sizes[0], sizes[1], 0, 0]);
});
