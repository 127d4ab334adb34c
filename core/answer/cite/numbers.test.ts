import { expect, test } from 'vitest';
import { lacksNumber } from './numbers.ts';

const TABLE = 'Item | 2023 | 2022\nResearch and development | 27,195 | 24,512\nSales and marketing | 6,853 | 6,304';
const [header, research, sales] = TABLE.split('\n');
const row = (quote) => [{ quote, passage: TABLE, above: header }];
const prose = (quote) => [{ quote, passage: quote, above: '' }];

test.each([
  ['Research and development cost $27,195 in 2023.', row(research), false],
  ['Research and development cost $6,853 in 2023.', row(research), true],
  ['Research and development cost $6,853 in 2023.', row(`${research}\n${sales}`), true],
  ['The rent is 1150.00 euros.', prose('It is €1,150 a month.'), false],
  ['The rent is 1,150 euros.', prose('Sie beträgt 1 150 Euro.'), false],
  ['The rent is 150 euros.', prose('It is €1,150 a month.'), true],
  ['Give 2 months of notice.', prose('Notice is two months.'), false],
])('"%s" against %j lacks a number: %s', (claim, places, lacks) => {
  expect(lacksNumber(claim, '', places)).toBe(lacks);
});
