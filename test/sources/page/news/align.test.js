import fc from 'fast-check';
import { expect, test } from 'vitest';
import { surplusLines } from '../../../../src/formats/difference.ts';
import { align } from '../../../../src/sources/page/news/align.ts';
import { commonTemplate, fitsTemplate, shapeOf } from '../../../../src/sources/page/news/template.ts';

const word = fc.constantFrom('a', 'ab', 'b 1', 'b 22', '豆', ' ', 'f3');
const text = fc.array(word, { minLength: 1, maxLength: 4 }).map((words) => words.join(''));
const line = fc.record({
  text: word,
  place: fc.constantFrom('/p', '/li'),
  mark: fc.constantFrom(undefined, { muted: 'random' }),
});
const version = fc.array(line, { maxLength: 12 });

test('every line is in one step, and as many stay as can', () => {
  fc.assert(
    fc.property(version, version, (before, after) => {
      const steps = align(before, after, { keyOf: ({ text }) => text });
      expect(steps.flatMap((step) => step.after ?? [])).toEqual(after);
      expect(steps.flatMap((step) => (step.before ? before.indexOf(step.before) : [])).sort((a, b) => a - b)).toEqual([
        ...before.keys(),
      ]);
      const [old, fresh] = [before, after].map((lines) => lines.map(({ text }) => text));
      expect(steps.filter(({ isSame }) => isSame)).toHaveLength(after.length - surplusLines(fresh, old).length);
    }),
  );
});

test('texts fit their common template', () => {
  fc.assert(
    fc.property(fc.array(text, { minLength: 1, maxLength: 4 }), (texts) => {
      const template = texts.map((one) => shapeOf(one)).reduce(commonTemplate);
      expect(texts.filter((one) => !fitsTemplate(one, template))).toEqual([]);
    }),
  );
});
