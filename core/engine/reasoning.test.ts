import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ReasoningSplitter } from './reasoning.ts';

function split(pieces) {
  const splitter = new ReasoningSplitter();
  const parts = [...pieces.map((piece) => splitter.push(piece)), splitter.end()];
  return { reasoning: parts.map((part) => part.reasoning).join(''), text: parts.map((part) => part.text).join('') };
}

test('a reply is parted the same however it is cut', () => {
  const piece = fc.constantFrom('<think>', '</think>', '<', '</', 'think>', ' ', '\n', 'a', '<th');
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const reply = pieces.join('');
      const match = /^\s*<think>(.*?)(?:<\/think>\s*(.*))?$/s.exec(reply);
      const expected = match ? { reasoning: match[1], text: match[2] ?? '' } : { reasoning: '', text: reply };
      for (const cut of [pieces, [reply], [...reply]]) expect(split(cut)).toEqual(expected);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
