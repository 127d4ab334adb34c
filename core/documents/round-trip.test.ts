import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readSource } from './read.ts';
import { buildDocx, buildEpub, buildOdt, buildPptx, buildXlsx } from './testing.ts';

// A table is rows of cells `{ runs, span }`, and a run is `[text, look]`.
const each = (items, write) => items.map(write).join('');
const covered = (span, cell) => cell.repeat(span - 1);
const LOOKS = {
  docx: {
    up: '<vertAlign val="superscript"/>',
    down: '<vertAlign val="subscript"/>',
    struck: '<strike/>',
    symbol: '<rFonts ascii="Symbol"/>',
  },
  xlsx: {
    up: '<vertAlign val="superscript"/>',
    down: '<vertAlign val="subscript"/>',
    struck: '<strike/>',
    symbol: '<rFont val="Symbol"/>',
  },
  pptx: {
    up: ' baseline="30000">',
    down: ' baseline="-25000">',
    struck: ' strike="sngStrike">',
    symbol: '><latin typeface="Symbol"/>',
  },
  odt: {
    up: 'text-position="super 58%"',
    down: 'text-position="-33% 58%"',
    struck: 'text-line-through-style="solid"',
    symbol: 'font-name="Symbol"',
  },
  rtf: { up: '\\super', down: '\\sub', struck: '\\strike', symbol: '\\f1' },
  html: { up: 'sup', down: 'sub', struck: 's', symbol: 'font face="Symbol"' },
};

function html(rows) {
  const run = ([text, look]) =>
    `<${LOOKS.html[look] ?? 'span'}>${text}</${(LOOKS.html[look] ?? 'span').split(' ')[0]}>`;
  return `<table>${each(rows, (row) => `<tr>${each(row, ({ runs, span }) => `<td colspan="${span}">${each(runs, run)}</td>`)}</tr>`)}</table>`;
}

const WRITERS = {
  html,
  epub: (rows) => buildEpub(html(rows)),
  docx(rows) {
    const run = ([text, look]) => `<r><rPr>${LOOKS.docx[look] ?? ''}</rPr><t>${text}</t></r>`;
    const cell = ({ runs, span }) => `<tc><tcPr><gridSpan val="${span}"/></tcPr><p>${each(runs, run)}</p></tc>`;
    return buildDocx(`<tbl>${each(rows, (row) => `<tr>${each(row, cell)}</tr>`)}</tbl>`);
  },
  pptx(rows) {
    const run = ([text, look]) => `<r><rPr${LOOKS.pptx[look] ?? '>'}</rPr><t>${text}</t></r>`;
    const cell = ({ runs, span }) =>
      `<tc gridSpan="${span}"><p>${each(runs, run)}</p></tc>${covered(span, '<tc hMerge="1"/>')}`;
    return buildPptx(
      `<graphicFrame><graphicData><tbl>${each(rows, (row) => `<tr>${each(row, cell)}</tr>`)}</tbl></graphicData></graphicFrame>`,
    );
  },
  odt(rows) {
    const run = ([text, look = 'plain']) => `<span style-name="${look}">${text}</span>`;
    const cell = ({ runs, span }) =>
      `<table-cell number-columns-spanned="${span}"><p>${each(runs, run)}</p></table-cell>${covered(span, '<covered-table-cell/>')}`;
    const styles = each(
      Object.entries(LOOKS.odt),
      ([name, look]) => `<style name="${name}"><text-properties ${look}/></style>`,
    );
    return buildOdt(`<table>${each(rows, (row) => `<table-row>${each(row, cell)}</table-row>`)}</table>`, styles);
  },
  xlsx(rows) {
    const run = ([text, look]) => `<r><rPr>${LOOKS.xlsx[look] ?? ''}</rPr><t>${text}</t></r>`;
    let merges = '';
    const data = each(rows, (row, index) => {
      const name = (column) => `${'ABCD'[column]}${index + 1}`;
      let column = 0;
      const cell = ({ runs, span }) => {
        if (span > 1) merges += `<mergeCell ref="${name(column)}:${name(column + span - 1)}"/>`;
        column += span;
        return `<c r="${name(column - span)}" t="inlineStr"><is>${each(runs, run)}</is></c>`;
      };
      return `<row>${each(row, cell)}</row>`;
    });
    return buildXlsx([`<sheetData>${data}</sheetData>${merges}`]);
  },
  rtf(rows) {
    const run = ([text, look]) => `{${LOOKS.rtf[look] ?? '\\b'} ${text}}`;
    const table = each(rows, (row) => {
      const edges = each(
        row,
        (_, at) => `\\cellx${1000 * row.slice(0, at + 1).reduce((sum, { span }) => sum + span, 0)}`,
      );
      return `\\trowd${edges}\\intbl${each(row, ({ runs }) => `${each(runs, run)}\\cell`)}\\row`;
    });
    return `{\\rtf1{\\fonttbl{\\f0 Arial;}{\\f1\\fcharset2{\\*\\panose 05}Symbol;}}${table}}`;
  },
  csv: (rows) => each(rows, (row) => `${spelt(row).map((cell) => `"${cell}"`)}\n`),
  md: (rows) => each(rows, (row) => `${spelt(row).join(' | ')}\n`),
};

const spelt = (row) => row.flatMap(({ text, span }) => Array(span).fill(text));
const small = (number, digits) =>
  String(number)
    .replace(/\d/g, (digit) => digits[digit])
    .replace('-', '⁻');
const amount = fc
  .tuple(fc.nat(999_999), fc.nat(2))
  .map(([units, places]) => (units / 10 ** places).toLocaleString('en'));
const figure = fc.tuple(amount, amount, fc.integer({ min: -12, max: 99 }), fc.nat(5)).map(
  ([a, b, n, kind]) =>
    [
      { runs: [[a]], text: a },
      // A run may be cut anywhere.
      { runs: [[a], ...[...String(n)].map((sign) => [sign, 'up'])], text: a + small(n, '⁰¹²³⁴⁵⁶⁷⁸⁹') },
      { runs: [[a], [String(Math.abs(n)), 'down']], text: a + small(Math.abs(n), '₀₁₂₃₄₅₆₇₈₉') },
      { runs: [[`${a} `], ['m', 'symbol'], ['g']], text: `${a} µg` },
      { runs: [[a], ['±', 'symbol'], [b]], text: `${a}±${b}` },
      { runs: [[a, 'struck'], [b]], text: `[struck out: ${a}] ${b}` },
    ][kind],
);
const label = (text) => ({ runs: [[text]], text, span: 1 });
const row = fc
  .tuple(fc.constantFrom([1, 1, 1], [2, 1], [1, 2], [3]), fc.array(figure, { minLength: 3, maxLength: 3 }))
  .map(([spans, figures]) => [label('Lot'), ...spans.map((span, at) => ({ ...figures[at], span }))]);

test.each(Object.keys(WRITERS))('random figures come back from %s unchanged', async (extension) => {
  const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 6 }), async (body) => {
    const rows = [['Item', 'North', 'South', 'West'].map(label), ...body];
    const { pages } = await readSource(
      { name: `a.${extension}`, bytes: Buffer.from(WRITERS[extension](rows)) },
      () => {},
    );
    expect(pages[0].text.replace('Sheet1\n\n', '')).toBe(rows.map((one) => spelt(one).join(' | ')).join('\n'));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
