import { expect, test } from 'vitest';
import { parsePdf } from './pdf.ts';
import { buildPdf } from './small-pdf-testing.ts';
import { photograph, withScan } from './testing.ts';

const LETTER = 'The harbour master keeps the keys.';
const scan = (rotation) => photograph([{ text: LETTER, x: 40, y: 60, size: 14 }], rotation);

test('a scan under a typed header is read once, in its place, with a box for each word', async () => {
  const framed = [
    { text: 'Page footer', x: 100, y: 800 },
    { text: 'Typed header', x: 100, y: 60 },
  ];
  const bytes = await withScan(await buildPdf(['A typed page.', '', framed]), await scan());
  const shares = [];
  const { pages, notes } = await parsePdf({ name: 'a.pdf', bytes }, (share) => shares.push(share));
  const { text, words } = pages[2];
  expect(text).toBe(`Typed header\n\n${LETTER}\n\nPage footer`);
  expect(words.map(({ start, end }) => text.slice(start, end))).toEqual(LETTER.split(' '));
  expect(words[0].box[0]).toBeCloseTo(140 / 595.3);
  expect(words[0].box[3]).toBeCloseTo(160 / 841.9);
  expect(pages[0].words).toBeUndefined();
  expect(notes).toEqual([expect.stringMatching(/^Page 3: read by OCR/), 'Page 2: no text found.']);
  expect(shares).toEqual([1 / 3, 2 / 3, 1]);
});

test('a scanned page that lies upside down is read', async () => {
  const { pages } = await parsePdf({ name: 'a.pdf', bytes: await withScan(await buildPdf(['']), await scan(180)) });
  expect(pages[0].text).toBe(LETTER);
  expect(pages[0].words[0].box[2]).toBeCloseTo((500 - 40) / 595.3);
});

test('the turn of a full page is detected', async () => {
  const lines = ['first', 'second', 'third', 'fourth', 'fifth', 'sixth'].map(
    (day) => `On the ${day} day the ferry left the harbour at noon.`,
  );
  const page = await photograph(
    lines.map((text, line) => ({ text, x: 30, y: 40 + 18 * line, size: 13 })),
    270,
  );
  const { pages } = await parsePdf({ name: 'a.pdf', bytes: await withScan(await buildPdf(['Typed header']), page) });
  expect(pages[0].text.replace(/\s+/g, ' ')).toBe(`Typed header ${lines.join(' ')}`);
});

test('a language whose file is gone is named', async () => {
  const source = { name: 'a.pdf', bytes: await withScan(await buildPdf(['']), await scan()) };
  const reading = parsePdf({ ...source, ocr: { languages: ['eng', 'deu'], folder: import.meta.dirname } });
  await expect(reading).rejects.toMatchObject({ code: 'ocr-failed', message: expect.stringContaining('"deu"') });
});
