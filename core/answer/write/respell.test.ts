import { expect, test } from 'vitest';
import { respell } from './respell.ts';

test('lost letters come back from the passages, and the drafted range moves with the text', () => {
  const written = { text: 'Józef Pisudski led', draftedRanges: [[15, 18]] };
  expect(respell(written, ['Józef Piłsudski led them.'])).toEqual({
    text: 'Józef Piłsudski led',
    draftedRanges: [[16, 19]],
  });
});

test('a word stays if the passages hold it, or hold two that it may be', () => {
  expect(respell({ text: 'Wisa bro', draftedRanges: [] }, ['Wisa Wisła brłó broń broł']).text).toBe('Wisa bro');
});
