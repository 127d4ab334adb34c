import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitSentences } from './sentences.ts';

test.each([
  [['It rains.', 'Does it?', '“Yes!”', 'So it does.']],
  [['Dr. Watson met J. R. Hartley in the U.S. Senate on Jan. 5.', 'See Fig. 2, e.g. No. 4.']],
  [['It costs 3.50 at example.com today.', 'Heat it to 230 °C.', 'Then wait.[12]', 'Serve.']],
  [['A line that is long enough to have been wrapped by the margin of\nLondon’s newspapers goes on.', 'Next.']],
  [['# Title\n', '1. First item\n', '2. Second item\n', '- third\n', '| a | b |\n', '| c | d |']],
  [['Name: Carrel\n', 'Licence: MIT\n\n', 'no stop here']],
  [['Sony (USA) Inc. San Mateo, and a few more words besides | 40\n', 'and Co. Ltd | 3']],
  [['これは余白で折り返された、とても長い日本語の文であり\nまだ続きます．', '３．５です｡', '終']],
  [['今天下雨。', '「明天呢？」', '不知道']],
])('splits %j', (sentences) => {
  const text = sentences.map((sentence) => (sentence.endsWith('\n') ? sentence : `${sentence} `)).join('');
  const found = splitSentences(text).map(({ start, end }) => text.slice(start, end));
  expect(found).toEqual(sentences.map((sentence) => sentence.trim()));
});

test('sentences are trimmed, in order, and leave out only white space', () => {
  const unit = fc.oneof(
    fc.constantFrom('. ', '\n', ' ', 'Dr', 'A', '。', '"', '1', '- '),
    fc.string({ unit: 'binary' }),
  );
  const property = fc.property(fc.string({ unit, maxLength: 60, size: 'max' }), (text) => {
    let position = 0;
    for (const { start, end } of splitSentences(text)) {
      expect(position <= start && start < end).toBe(true);
      expect(text.slice(position, start).trim()).toBe('');
      expect(text.slice(start, end)).toBe(text.slice(start, end).trim());
      position = end;
    }
    expect(text.slice(position).trim()).toBe('');
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
