import { expect, test } from 'vitest';
import { wilson } from './answers.ts';

test("Wilson's interval for 70 of 100", () => {
  const [low, high] = wilson(70, 100);
  expect(low).toBeCloseTo(0.604, 3);
  expect(high).toBeCloseTo(0.781, 3);
});
