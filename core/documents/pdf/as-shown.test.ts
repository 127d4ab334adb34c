import { degrees, PDFDocument, PDFString } from '@cantoo/pdf-lib';
import { expect, test } from 'vitest';
import { parsePdf } from './pdf.ts';
import { drawnPdf, rawPdf } from './testing.ts';

const parse = async (bytes) => parsePdf({ name: 'a.pdf', bytes: await bytes, textOnly: true });
const textOf = async (draw) => (await parse(drawnPdf(draw))).pages[0].text;
const lines = (sheet, texts, x = 72, y = 100, pitch = 13) =>
  texts.map((text, row) => sheet.write(text, x, y + pitch * row));
const table = (sheet, rows, x = 72, y = 100) => {
  for (const [row, cells] of rows.entries()) {
    for (const [column, text] of cells.entries()) if (text) sheet.write(text, x + 70 * column, y + 14 * row);
  }
};
const asText = (rows) => rows.map((row) => row.join(' | ')).join('\n');

test('a mark that is drawn last joins its number, and an ordinal stays plain', async () => {
  const text = await textOf((sheet) => {
    const [fee, day] = lines(sheet, ['Fee: 450', 'Due: 21']);
    sheet.write('st', day.right, day.y - 4, { size: 6 });
    sheet.write('2,3', fee.right, fee.y - 4, { size: 6 });
  });
  expect(text).toBe('Fee: 450²,³\nDue: 21st');
});

test('a small figure that is centred beside a large word is no power', async () => {
  const text = await textOf((sheet) => sheet.write('450', sheet.write('Total ', 72, 100, { size: 20 }).right, 96));
  expect(text).toBe('Total 450');
});

test('a fraction keeps its bar, and stays apart from the whole number before it', async () => {
  const text = await textOf((sheet) => {
    const { right } = sheet.write('Add 2', 72, 100);
    sheet.write('3', right + 1, 96, { size: 7 });
    sheet.line(right + 1, 97.5, right + 5, 97.5);
    sheet.write('cups', sheet.write('8', right + 1, 103.5, { size: 7 }).right + 4, 100);
  });
  expect(text).toBe('Add 2 3/8 cups');
});

test('a page that is printed twice is read once, with its double letters', async () => {
  const text = await textOf((sheet) => {
    for (const shift of [0, 0.5]) lines(sheet, ['Bill: 1100', 'Hawaii: 88'], 72 + shift, 100 + shift);
  });
  expect(text).toBe('Bill: 1100\nHawaii: 88');
});

test.each([
  ['ABCDEF+SymbolMT', ['\uf0b3', '5', '\uf06d'], '≥5µ'],
  ['Symbol', ['£', '5', 'W'], '≤5Ω'],
  ['Wingdings-Regular', ['\uf0fe', '\uf0a8', '\uf0fc'], '☑☐✓'],
  ['Courier', ['1', '\u00ad', '2'], '1-2'],
])('the glyphs of %s read as they look', async (font, glyphs, expected) => {
  expect((await parse(rawPdf('BT /Mapped 12 Tf 72 700 Td (abc) Tj ET', glyphs, font))).pages[0].text).toBe(expected);
});

test('an accent joins the letter under it, whichever is drawn first', async () => {
  const text = await textOf((sheet) => {
    const { right } = sheet.write('Z', 72, 100);
    sheet.write('¨', right + 1, 100);
    const end = sheet.write('urich caf', right, 100).right;
    const last = sheet.write('e', end, 100).right;
    sheet.write('´', end + 1, 100);
    sheet.write(' 2^8', last, 100);
  });
  expect(text).toBe('Zürich café 2^8');
});

const strikes = {
  'a line': (sheet, { left, right, y }) => sheet.line(left, y - 3, right, y - 3),
  'a thin box': (sheet, { left, right, y }) => sheet.draw(`${left} ${802.5 - y} ${right - left} 0.6 re f`),
  'a reader': (sheet, place) => sheet.annotate(place, { Subtype: 'StrikeOut' }),
};

test.each(
  Object.keys(strikes).flatMap((by) => [
    [by, 0],
    [by, 90],
  ]),
)('what %s strikes out is marked, at %i degrees', async (by, angle) => {
  const pdf = await PDFDocument.load(
    await drawnPdf((sheet) => {
      const { right } = sheet.write('Pay 500400 now', 72, 100);
      strikes[by](sheet, { left: 72 + sheet.widthOf('Pay '), right: 72 + sheet.widthOf('Pay 500'), y: 100, size: 10 });
      sheet.line(72, 101.5, right, 101.5);
    }),
  );
  pdf.getPage(0).setRotation(degrees(angle));
  expect((await parse(pdf.save())).pages[0].text).toBe('Pay [struck out: 500] 400 now');
});

test('a long line that crosses text strikes nothing out', async () => {
  const text = await textOf((sheet) => {
    sheet.write('Target 40', 200, 100);
    sheet.line(72, 97, 500, 97);
  });
  expect(text).toBe('Target 40');
});

const BOX = '60 640 200 30 re';
const around = (before, state, after) => (sheet) => {
  sheet.write('Fee 90', 72, 100);
  sheet.draw(before);
  sheet.write('Old 75', 72, 150, { state });
  sheet.draw(after);
};

test.each([
  ['invisible', '', '3 Tr', ''],
  ['clear', '', '/Clear gs', ''],
  ['white', '', '1 g', ''],
  ['of the colour of its ground', `q 1 0 0 rg ${BOX} f Q`, '1 0 0 rg', ''],
  ['covered', '', '', `1 g ${BOX} f`],
  ['clipped away', '', '0 0 9 9 re W n', ''],
  ['in a layer that is off', '/OC /Off BDC', '', 'EMC'],
])('text that is %s is left out, with a note', async (_, ...drawn) => {
  const { pages, notes } = await parse(drawnPdf(around(...drawn)));
  expect(pages[0].text).toBe('Fee 90');
  expect(notes).toEqual([expect.stringContaining('does not show')]);
});

test.each([
  ['white on black', `${BOX} f`, '1 g', ''],
  ['white on a curved shape', '60 630 m 60 720 300 720 300 630 c f', '1 g', ''],
  ['white on a broad stroke', 'q 20 w 60 653 m 300 653 l S Q', '1 g', ''],
  ['under a tint', '', '', `/Faint gs 1 1 0 rg ${BOX} f`],
  ['in a frame', '', '', `${BOX} S`],
  ['clipped within a number', '', '0 0 96 800 re W n', ''],
])('text that is %s is read', async (_, ...drawn) => {
  expect(await textOf(around(...drawn))).toBe('Fee 90\n\nOld 75');
});

test('a page that cannot be drawn still gives its text', async () => {
  const text = await textOf((sheet) => {
    sheet.draw('/Pattern cs /Missing scn');
    sheet.write('Fee 90', 72, 100);
  });
  expect(text).toBe('Fee 90');
});

test('notes follow the page, and a link gives its address unless its words do', async () => {
  const text = await textOf((sheet) => {
    const [form, site, date] = lines(sheet, ['Use: this form', 'Site: example.org/help', 'Due: in June']);
    const link = (address) => ({ Subtype: 'Link', A: { S: 'URI', URI: PDFString.of(address) } });
    sheet.annotate(form, link('https://example.org/claim'));
    sheet.annotate(site, link('https://example.org/help'));
    sheet.annotate(date, { Subtype: 'Highlight', T: PDFString.of('Ann'), Contents: PDFString.of('Now August') });
    sheet.annotate(date, { Subtype: 'Text', Contents: PDFString.of('Agreed') });
    sheet.annotate(date, { Subtype: 'Text', F: 2, Contents: PDFString.of('Unseen') });
  });
  expect(text.split(/\n+/)).toEqual([
    'Use: this form (https://example.org/claim)',
    'Site: example.org/help',
    'Due: in June',
    'Comment by Ann on “Due: in June”: Now August',
    'Comment by a reader: Agreed',
  ]);
});

test('a choice between boxes on one line shows the empty box too', async () => {
  const pdf = await PDFDocument.load(await drawnPdf((sheet) => table(sheet, [['Yes', 'No']], 90)));
  const group = pdf.getForm().createRadioGroup('smoker');
  for (const [option, x] of [
    ['yes', 75],
    ['no', 145],
  ]) {
    group.addOptionToPage(option, pdf.getPage(0), { x, y: 698, width: 10, height: 10 });
  }
  group.select('no');
  expect((await parse(pdf.save())).pages[0].text).toMatch(/^☐ Yes\s☒ No$/);
});

test.each([
  ['M', 'arigolds grow', 'Marigolds grow'],
  ['A ', 'rose will grow', 'A rose will grow'],
])('the drop capital "%s" begins its paragraph', async (capital, rest, expected) => {
  const text = await textOf((sheet) => {
    sheet.write(capital, 72, 126, { size: 44 });
    lines(sheet, [rest, 'well in the sun', 'and in poor'], 74 + sheet.widthOf(capital.trim(), 44));
    sheet.write('soil as well.', 72, 139);
  });
  expect(text).toBe(`${expected} well in the sun and in poor soil as well.`);
});

test.each([
  [['She will re-', 'sign it, and not resign.'], 'She will re-sign it, and not resign.'],
  [['A dust-', 'proof and child-', 'safe lid.'], 'A dust-proof and child-safe lid.'],
  [['An agree-', 'ment on a long-', 'term lease.'], 'An agreement on a long-term lease.'],
  [
    [
      'The court heard them all, and its judgment was put off for',
      '30 days, with the costs left to be agreed between the two parties.',
    ],
    'The court heard them all, and its judgment was put off for 30 days, with the costs left to be agreed between the two parties.',
  ],
])('the wrapped lines %j are joined', async (texts, expected) => {
  expect(await textOf((sheet) => lines(sheet, texts))).toBe(expected);
});

const PROSE = Array.from({ length: 15 }, (_, line) => `and the witness went on to speak of day ${line + 40}`);

test.each([
  [40, 1],
  [400, 1],
  [40, 5],
])('line numbers at %i, in steps of %i, are left out', async (x, step) => {
  const text = await textOf((sheet) => {
    for (const [index, line] of PROSE.entries()) {
      if ((index + 1) % step === 0) sheet.write(String(index + 1), x, 100 + 20 * index);
      sheet.write(line, 72, 100 + 20 * index);
    }
  });
  expect(text).toBe(PROSE.join(' '));
});

const TEAS = [
  ['Tea', 'Price'],
  ['Green', '3'],
  ['Black', '4'],
];
const CAKES = [
  ['Cake', 'Slices'],
  ['Plum', '8'],
  ['Lemon', '12'],
  ['Walnut', '6'],
];

test.each([
  [
    'numbered rows',
    [
      ['1', 'Green tea'],
      ['2', 'Cocoa'],
      ['3', 'Coffee'],
      ['4', 'Milk'],
    ],
  ],
  [
    'two columns, one without a heading',
    [
      ['', 'Price'],
      ['Green', '3'],
      ['Black', '4'],
    ],
  ],
  [
    'a column without a heading',
    [
      ['Name', '', 'Age'],
      ['Ann', 'Leeds', ''],
      ['Bo', 'York', '41'],
    ],
  ],
  ['names and figures in turn', TEAS.map((row, index) => [...row, ...CAKES[index]])],
])('a table of %s keeps its rows', async (_, rows) => {
  expect(await textOf((sheet) => table(sheet, rows))).toBe(asText(rows));
});

test('tables side by side are read in turn', async () => {
  const apart = await textOf((sheet) => {
    table(sheet, TEAS);
    table(sheet, CAKES, 220);
  });
  expect(apart).toBe(`${asText(TEAS)}\n\n${asText(CAKES)}`);
  const across = await textOf((sheet) =>
    table(
      sheet,
      TEAS.map((row) => [...row, ...row]),
    ),
  );
  expect(across).toBe(`${asText(TEAS)}\n\n${asText(TEAS)}`);
});

test('small print stays in its cell, and a cell between two rows is in both', async () => {
  const text = await textOf((sheet) => {
    table(sheet, [
      ['Shop', 'Tea', 'Price'],
      ['', 'Green', '3'],
      ['', 'Black', '4'],
    ]);
    sheet.write('Leeds', 72, 121);
    table(sheet, [['York', 'White', '9']], 72, 142);
    sheet.write('(only while our stocks of it last)', 142, 153, { size: 7 });
    table(sheet, [['Hull', 'Red', '2']], 72, 167);
  });
  expect(text).toBe(
    'Shop | Tea | Price\nLeeds | Green | 3\nLeeds | Black | 4\nYork | White (only while our stocks of it last) | 9\nHull | Red | 2',
  );
});
