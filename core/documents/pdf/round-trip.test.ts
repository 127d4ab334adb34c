import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parsePdf } from './pdf.ts';
import { drawnPdf } from './testing.ts';

const small = (text, digits) => text.replace(/./g, (sign) => digits['0123456789-'.indexOf(sign)]);
const figure = fc.record({
  value: fc.tuple(fc.nat(9999), fc.constantFrom('', '.5', ',000')).map((parts) => parts.join('')),
  mark: fc.option(fc.integer({ min: -9, max: 22 }).map(String), { nil: '', freq: 3 }),
  lowered: fc.boolean(),
  scale: fc.constantFrom(0.58, 0.7, 0.8),
  byRise: fc.boolean(),
  unit: fc.constantFrom('', 'Ω', '±', '°', '≤'),
  bold: fc.constantFrom('', '', 'letters', 'whole'),
});

/** Returns how it should read, and where it ends. */
function writeFigure(sheet, { value, mark, lowered, scale, byRise, unit, bold }, left, y) {
  let x = left;
  for (const piece of bold === 'letters' ? value : [value]) {
    if (bold) sheet.write(piece, x + 0.3, y);
    x = sheet.write(piece, x, y).right;
  }
  const rise = lowered ? -1.5 : 3.6;
  const size = 10 * scale;
  if (mark) x = sheet.write(mark, x, byRise ? y : y - rise, { size, state: byRise ? `${rise} Ts` : '' }).right;
  if (unit) x = sheet.write(unit, x + 3, y, { symbol: true }).right;
  return {
    text: `${value}${small(mark, lowered ? '₀₁₂₃₄₅₆₇₈₉₋' : '⁰¹²³⁴⁵⁶⁷⁸⁹⁻')}${unit && ` ${unit}`}`.normalize(),
    x,
  };
}

const textOf = async (draw) => (await parsePdf({ name: 'a.pdf', bytes: await drawnPdf(draw) })).pages[0].text;

test('figures in a sentence read as they were written', async () => {
  const property = fc.asyncProperty(fc.array(figure, { minLength: 1, maxLength: 4 }), async (figures) => {
    const expected = [];
    const text = await textOf((sheet) => {
      let x = 50;
      for (const one of figures) {
        const written = writeFigure(sheet, one, sheet.write('then ', x, 100).right, 100);
        expected.push(`then ${written.text}`);
        x = written.x + 3;
      }
    });
    expect(text).toBe(expected.join(' '));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('figures in a ruled table stay in every cell that they cover', async () => {
  const row = fc.record({
    spans: fc.constantFrom([1, 1, 1], [2, 1], [1, 2], [3]),
    figures: fc.array(figure, { minLength: 3, maxLength: 3 }),
    height: fc.constantFrom(1, 1, 2),
  });
  const property = fc.asyncProperty(fc.array(row, { minLength: 2, maxLength: 5 }), async (rows) => {
    const expected = ['Site | North | South | West'];
    const text = await textOf((sheet) => {
      const box = (column, line, width, height) =>
        sheet.draw(`${50 + 110 * column} ${700 - 20 * (line + height)} ${110 * width} ${20 * height} re S`);
      for (const [column, name] of expected[0].split(' | ').entries()) {
        box(column, 0, 1, 1);
        sheet.write(name, 55 + 110 * column, 114);
      }
      for (const [index, { spans, figures, height }] of rows.entries()) {
        const label = `Plot ${'ABCDE'[index]}`;
        box(0, expected.length, 1, height);
        sheet.write(label, 55, 114 + 20 * expected.length);
        for (let part = 0; part < height; part++) {
          const [cells, line] = [[label], expected.length];
          for (const [cell, span] of spans.entries()) {
            box(cells.length, line, span, 1);
            const written = writeFigure(sheet, figures[cell], 55 + 110 * cells.length, 114 + 20 * line);
            cells.push(...Array(span).fill(written.text));
          }
          expected.push(cells.join(' | '));
        }
      }
    });
    expect(text).toBe(expected.join('\n'));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
