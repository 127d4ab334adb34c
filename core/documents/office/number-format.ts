import { format, isDateFormat } from 'numfmt';

/** The formats that a workbook names only by number. Dates that follow the reader's locale are given as ISO 8601. */
const BUILT_IN: [ids: number[], pattern: string][] = [
  [[1], '0'],
  [[2], '0.00'],
  [[3], '#,##0'],
  [[4], '#,##0.00'],
  [[5, 6, 37, 38, 41, 42], '#,##0;(#,##0)'],
  [[7, 8, 39, 40, 43, 44], '#,##0.00;(#,##0.00)'],
  [[9], '0%'],
  [[10], '0.00%'],
  [[11], '0.00E+00'],
  [[12], '# ?/?'],
  [[13], '# ??/??'],
  [[14, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58], 'yyyy-mm-dd'],
  [[15], 'd-mmm-yy'],
  [[16], 'd-mmm'],
  [[17], 'mmm-yy'],
  [[18], 'h:mm AM/PM'],
  [[19], 'h:mm:ss AM/PM'],
  [[20, 32, 34], 'h:mm'],
  [[21, 33, 35], 'h:mm:ss'],
  [[22], 'yyyy-mm-dd h:mm'],
  [[45], 'mm:ss'],
  [[46], '[h]:mm:ss'],
  [[47], 'mm:ss.0'],
  [[48], '##0.0E+0'],
];

const DAYS_FROM_1900_TO_1904 = 1462;

export function builtInPattern(id: number): string {
  return BUILT_IN.find(([ids]) => ids.includes(id))?.[1] ?? 'General';
}

/** A stored number as a spreadsheet shows it. */
export function formatValue(stored: string, pattern: string, from1904 = false): string {
  const value = Number(stored);
  if (!stored.trim() || !Number.isFinite(value)) return stored;
  // All fifteen digits: a narrow column's 1.23457E+11 would lose an account number.
  const plain = (): string => String(Number(value.toPrecision(15)));
  if (/^(?:general|@)$/i.test(pattern)) return plain();
  try {
    const isDate = from1904 && isDateFormat(pattern) && !/\[[hms]+\]/i.test(pattern);
    return format(pattern, isDate ? value + DAYS_FROM_1900_TO_1904 : value, { nbsp: false }).trim() || plain();
  } catch {
    // Other programs write patterns that Excel's grammar lacks.
    return plain();
  }
}
