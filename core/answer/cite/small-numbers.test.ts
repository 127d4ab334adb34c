import { expect, test } from 'vitest';
import { words } from '../../text/words.ts';
import { numbersIn } from './numbers.ts';

test.each([
  ['450¹', ['450', '1']],
  ['10⁻¹²', ['10', '12']],
  ['cost 450.² Then', ['450', '2']],
  ['48¹,²', ['48', '1', '2']],
  ['²35', ['2', '35']],
  ['101₂', ['101', '2']],
  ['3½', ['3', '1', '2']],
])('the small digits of %s stay apart from their number', (text, numbers) => {
  expect([...numbersIn(text)]).toEqual(numbers);
  expect(words(text).filter((word) => /\d/.test(word))).toEqual(numbers);
});

test('they stay part of a word', () => {
  expect(words('H₂O m²')).toEqual(words('H2O m2'));
});
