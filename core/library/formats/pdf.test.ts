import { expect, test } from 'vitest';
import { buildPdf } from '../testing.ts';
import { parsePdf } from './pdf.ts';

const textOf = async (page) => (await parsePdf(await buildPdf([page]))).pages[0].text;
const lines = (x, y, ...texts) => texts.map((text, index) => ({ text, x, y: y + 14 * index }));

test('wrapped lines join into paragraphs, and large text is a heading', async () => {
  const long = 'The tide comes in twice a day, and Spring tides are the highest of the month. '.repeat(4).trim();
  const placed = [
    { text: 'Tides', x: 72, y: 72, size: 18 },
    { text: long, x: 72, y: 100 },
    ...lines(72, 200, 'Bring:', '- boots', '- a map'),
  ];
  const [page] = (await parsePdf(await buildPdf([placed]))).pages;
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

test('the cells and rows of a table stay apart', async () => {
  const row = (y, ...cells) => cells.map((text, index) => ({ text, x: 72 + 120 * index, y }));
  expect(await textOf([...row(100, 'Item', 'Price'), ...row(114, 'tea', '3')])).toBe('Item\tPrice\ntea\t3');
});

test('pages without text keep their numbers and are listed', async () => {
  const { pages, notes } = await parsePdf(await buildPdf(['One', '', '', '', 'Five', '']));
  expect(pages[4]).toMatchObject({ page: 5, text: 'Five' });
  expect(notes).toEqual([expect.stringContaining('Pages 2–4, 6:')]);
  await expect(parsePdf(await buildPdf(['']))).rejects.toMatchObject({ code: 'no-text' });
});

test('a locked PDF needs its password once: the stored copy opens without it', async () => {
  const bytes = await buildPdf(['The code is 1234.'], { password: 'sesame' });
  await expect(parsePdf(bytes)).rejects.toMatchObject({ code: 'needs-password' });
  await expect(parsePdf(bytes, 'barley')).rejects.toMatchObject({ code: 'wrong-password' });
  const { original } = await parsePdf(bytes, 'sesame');
  expect((await parsePdf(original)).pages[0].text).toBe('The code is 1234.');
});

test('a truncated PDF is refused', async () => {
  await expect(parsePdf((await buildPdf(['One'])).subarray(0, 200))).rejects.toMatchObject({ code: 'broken-file' });
});
