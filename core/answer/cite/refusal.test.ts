import { expect, test } from 'vitest';
import { NOT_FOUND } from '../gather/abstain.ts';
import { isRefusal } from './refusal.ts';

test.each([
  NOT_FOUND,
  'unanswerable',
  'The text provided does not contain the fee.',
  "Sorry, I don't know.",
  'The head office is not explicitly mentioned.',
  'Unfortunately, there is no information about salaries.',
  'The fax number is not in the given passages.',
  'The handbook doesn’t say when it was founded.',
  'That cannot be determined from these documents.',
])('"%s" is a refusal', (sentence) => {
  expect(isRefusal(sentence)).toBe(true);
});

test.each([
  ['No, dogs are not allowed.'],
  ['The plan does not provide dental cover.'],
  ['The text states that no one may say the password aloud.'],
  ['Staff must not share information with callers.', 'Never give out information by telephone.'],
])('"%s" is an answer', (sentence, ...quotes) => {
  expect(isRefusal(sentence, quotes)).toBe(false);
});
