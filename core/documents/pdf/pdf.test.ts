import { degrees, PDFDocument } from '@cantoo/pdf-lib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parsePdf } from './pdf.ts';
import { buildPdf } from './small-pdf-testing.ts';
import { rawPdf, utf16 } from './testing.ts';

const parse = (bytes, password) => parsePdf({ name: 'a.pdf', bytes, password });
const firstPage = async (bytes) => (await parse(await bytes)).pages[0];
const textOf = async (page) => (await parse(await buildPdf([page]))).pages[0].text;
const lines = (x, y, ...texts) => texts.map((text, index) => ({ text, x, y: y + 14 * index }));

test('wrapped lines join into paragraphs, and large text is a heading', async () => {
  const long = 'The tide comes in twice a day, and Spring tides are the highest of the month. '.repeat(4).trim();
  const placed = [
    { text: 'Tides', x: 72, y: 72, size: 18 },
    { text: long, x: 72, y: 100 },
    ...lines(72, 200, 'Bring:', '- boots', '- a map'),
  ];
  const [page] = (await parse(await buildPdf([placed]))).pages;
  expect(page.text).toBe(`Tides\n\n${long}\n\nBring:\n- boots\n- a map`);
  expect(page.headings).toMatchObject([{ title: 'Tides', start: 0, end: 5 }]);
});

test('columns are read in turn, whenever the header and the footer are drawn', async () => {
  const text = await textOf([
    { text: 'Footer', x: 320, y: 800 },
    ...lines(72, 100, 'Left one', 'left two'),
    ...lines(320, 100, 'Right one', 'right two'),
    { text: 'Header', x: 72, y: 40 },
  ]);
  expect(text).toBe('Header\n\nLeft one left two\n\nRight one right two\n\nFooter');
});

test('a word cut by the margin is mended, and a compound keeps its hyphen', async () => {
  const text = await textOf(lines(72, 100, 'Open-domain retrieval is re-', 'trieval of the open-', 'domain kind.'));
  expect(text).toBe('Open-domain retrieval is retrieval of the open-domain kind.');
});

const cells = (rows, pitch = 16) =>
  rows.flatMap((row, y) => row.map((text, x) => ({ text, x: 72 + 90 * x, y: 100 + pitch * y })));
const asText = (rows) => rows.map((row) => row.join(' | ')).join('\n');
const PRICES = [
  ['Item', 'Origin', 'Price'],
  ['Green tea', '', '3.50'],
  ['Cocoa', 'Ghana', '12'],
];

test('a table keeps its rows, its empty cells and its header, apart from the text around it', async () => {
  const around = lines(72, 70, 'These are the prices of the coming year, in euros.');
  const page = await firstPage(buildPdf([[...around, ...cells(PRICES), ...lines(72, 148, 'Tax is included.')]]));
  const [{ start, headerEnd, end }] = page.tables;
  expect(page.text.slice(start, end)).toBe(asText(PRICES));
  expect(page.text.slice(start, headerEnd)).toBe('Item | Origin | Price');
  expect(page.text.slice(end)).toBe('\n\nTax is included.');
});

test('a table reads the same in whatever order it is drawn', async () => {
  const rows = fc.array(
    fc.tuple(fc.constantFrom('Tea', 'Red wine'), fc.nat(9999).map(String), fc.constantFrom('', '7')),
    { minLength: 2, maxLength: 8 },
  );
  const drawings = rows
    .map((body) => [['Item', 'Sold', 'Left'], ...body])
    .chain((table) => fc.tuple(fc.constant(table), fc.shuffledSubarray(cells(table), { minLength: table.length * 3 })));
  const property = fc.asyncProperty(drawings, async ([table, placed]) => {
    expect(await textOf(placed)).toBe(asText(table));
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test('a cell that fills its column stays apart from the next', async () => {
  const rows = [...PRICES, ['Darjeeling, large', 'India', '8']];
  expect(await textOf(cells(rows))).toBe(asText(rows));
});

test('a wrapped cell stays in its row, and a row of figures is no header', async () => {
  const placed = cells(
    [
      ['1', 'Tea from the', '3'],
      ['2', 'Cocoa', '12'],
    ],
    32,
  );
  const page = await firstPage(buildPdf([placed.toSpliced(2, 0, { text: 'Nilgiri hills', x: 162, y: 113 })]));
  expect(page.text).toBe('1 | Tea from the Nilgiri hills | 3\n2 | Cocoa | 12');
  expect(page.tables).toEqual([{ start: 0, headerEnd: 0, end: page.text.length }]);
});

test('a list is no table', async () => {
  const list = ['1.', '2.', '3.', '4.'].flatMap((text, row) => [
    { text, x: 72, y: 100 + 14 * row },
    { text: 'Row', x: 100, y: 100 + 14 * row },
  ]);
  expect(await textOf(list)).toBe('1. Row\n2. Row\n3. Row\n4. Row');
});

const prose = (side, count) =>
  Array.from({ length: count }, (_, line) => `the ${side} column goes on in its line ${line}`);

test('columns that are drawn straight across are still read in turn', async () => {
  const placed = [...lines(72, 100, ...prose('west', 5)), ...lines(300, 100, ...prose('east', 5))];
  expect(await textOf(placed.sort((a, b) => a.y - b.y))).toBe(
    `${prose('west', 5).join(' ')}\n\n${prose('east', 5).join(' ')}`,
  );
});

test('a table in one column takes nothing from the other', async () => {
  const table = cells(
    [
      ['Item', 'Price'],
      ['Tea', '3'],
      ['Cocoa', '12'],
    ],
    14,
  );
  const text = await textOf([
    ...table,
    ...lines(72, 156, ...prose('west', 4)),
    ...lines(300, 100, ...prose('east', 8)),
  ]);
  expect(text).toBe(
    `Item | Price\nTea | 3\nCocoa | 12\n\n${prose('west', 4).join(' ')}\n\n${prose('east', 8).join(' ')}`,
  );
});

test.each([90, 180, 270])('a page turned by %i degrees reads the same', async (angle) => {
  const pdf = await PDFDocument.load(await buildPdf([cells(PRICES)]));
  pdf.getPage(0).setRotation(degrees(angle));
  expect((await firstPage(pdf.save())).text).toBe(asText(PRICES));
});

test('what was entered in a form follows its label, and has a box', async () => {
  const pdf = await PDFDocument.load(
    await buildPdf([[...lines(72, 100, 'Name:'), ...lines(92, 200, 'Married'), ...lines(92, 300, 'Single')]]),
  );
  const [sheet, form] = [pdf.getPage(0), pdf.getForm()];
  const at = (x, y, width) => ({ x, y: sheet.getHeight() - y - 4, width, height: 14 });
  const name = form.createTextField('name');
  name.setText('Ada Lovelace');
  name.addToPage(sheet, at(110, 100, 200));
  form.createCheckBox('married').addToPage(sheet, at(72, 200, 14));
  form.createCheckBox('single').addToPage(sheet, at(72, 300, 14));
  form.getCheckBox('married').check();
  const { text, words } = await firstPage(pdf.save());
  expect(text).toBe('Name: Ada Lovelace\n\n☒ Married\n\nSingle');
  expect(text.slice(words[0].start, words[0].end)).toBe('Ada Lovelace');
  expect(words[0].box[0]).toBeCloseTo(110 / sheet.getWidth());
});

test.each([
  ['a lam-alef glyph beside a true alef and lam', ['م', 'لا', 'س', 'ل', 'ا'], 'السلام'],
  ['presentation forms', ['\ufee1', '\ufefc', '\ufeb4', '\ufedf', '\ufe8d'], 'السلام'],
  ['a Kangxi radical', ['\u2f08', '民', '的', '生', '活'], '人民的生活'],
])('%s reads as it is typed', async (_, glyphs, expected) => {
  expect((await firstPage(rawPdf('BT /Mapped 12 Tf 72 700 Td (abcde) Tj ET', glyphs))).text).toBe(expected);
});

test('vertical Japanese is read downwards from the right, however it is drawn', async () => {
  const written = `BT /Vertical 12 Tf 300 700 Td ${utf16('古池や')} Tj -16 0 Td ${utf16('水の音')} Tj ET`;
  const stacked = [...'abcdef'].map(
    (glyph, index) => `BT /Mapped 12 Tf ${index < 3 ? 300 : 284} ${700 - 12 * (index % 3)} Td (${glyph}) Tj ET`,
  );
  expect((await firstPage(rawPdf(written))).text).toBe('古池や\n水の音');
  expect((await firstPage(rawPdf(stacked.join(' '), [...'古池や水の音']))).text).toBe('古池や\n水の音');
});

test('a PDF with changed bytes is read or refused by name', async () => {
  const bytes = await buildPdf([cells(PRICES)]);
  const property = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (at, byte) => {
    const outcome = await parse(bytes.with(at, byte)).then(
      () => 'read',
      ({ code }) => code,
    );
    expect(['read', 'broken-file', 'no-text']).toContain(outcome);
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test('pages without text keep their numbers and are listed', async () => {
  const { pages, notes } = await parse(await buildPdf(['One', '', '', '', 'Five', '']));
  expect(pages[4]).toMatchObject({ page: 5, text: 'Five' });
  expect(notes).toEqual([expect.stringContaining('Pages 2–4, 6:')]);
  await expect(parse(await buildPdf(['']))).rejects.toMatchObject({ code: 'no-text' });
});

test('a locked PDF needs its password once: the stored copy opens without it', async () => {
  const bytes = await buildPdf(['The code is 1234.'], { password: 'sesame' });
  await expect(parse(bytes)).rejects.toMatchObject({ code: 'needs-password' });
  await expect(parse(bytes, 'barley')).rejects.toMatchObject({ code: 'wrong-password' });
  const { original } = await parse(bytes, 'sesame');
  expect((await parse(original)).pages[0].text).toBe('The code is 1234.');
});

test('a truncated PDF is refused', async () => {
  await expect(parse((await buildPdf(['One'])).subarray(0, 200))).rejects.toMatchObject({ code: 'broken-file' });
});
