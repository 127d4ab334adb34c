import { expect, test } from 'vitest';
import { containsGold, wilson } from './answers.ts';

test('a gold answer counts only as whole words', () => {
  expect(containsGold('In the Rhine valley.', ['The rhine Valley'])).toBe(true);
  expect(containsGold('1984', ['19'])).toBe(false);
  expect(containsGold('', ['the'])).toBe(false);
});

test("Wilson's interval for 70 of 100", () => {
  const [low, high] = wilson(70, 100);
  expect(low).toBeCloseTo(0.604, 3);
  expect(high).toBeCloseTo(0.781, 3);
});
