const ROMAN = Object.entries({
  M: 1000,
  CM: 900,
  D: 500,
  CD: 400,
  C: 100,
  XC: 90,
  L: 50,
  XL: 40,
  X: 10,
  IX: 9,
  V: 5,
  IV: 4,
  I: 1,
});

function roman(number: number): string {
  const [digits, value] = ROMAN.find(([, value]) => value <= number) ?? [];
  return value ? digits + roman(number - value) : '';
}

/** A list item's number in the style that `sample` shows: `1`, `01`, `a`, `A`, `i` or `I`. */
export function formatNumber(number: number, sample = '1'): string {
  if (sample === '01') return String(number).padStart(2, '0');
  if (!/^[ai]$/i.test(sample) || !(number >= 1 && number < 4000)) return String(number);
  const letter = String.fromCharCode(65 + ((number - 1) % 26));
  const capitals = /i/i.test(sample) ? roman(number) : letter.repeat(Math.ceil(number / 26));
  return sample === sample.toLowerCase() ? capitals.toLowerCase() : capitals;
}
