import { rmSync } from 'node:fs';
import { PDFDocument } from '@cantoo/pdf-lib';
import { createCanvas, loadImage } from '@napi-rs/canvas';
import { expect, test } from 'vitest';
import { Gallery, MOST_FIGURES, STORED_SIDE } from '../documents/figures/gallery.ts';
import { buildDeck, harvestReport, pictureOf } from '../documents/figures/testing.ts';
import { captionLabel, isScanOfText } from '../documents/figures/words.ts';
import { buildPdf } from '../documents/pdf/small-pdf-testing.ts';
import { links, zip } from '../documents/testing.ts';
import migration from '../store/migrations/008-figures.ts';
import { parseDocument } from './parse.ts';
import { testLibrary } from './testing/library.ts';

const wordsOf = ({ pages }, { page, start, end }) => pages[page - 1].text.slice(start, end);

function photo(width = 200, height = 150, colour = 'teal') {
  const canvas = createCanvas(width, height);
  Object.assign(canvas.getContext('2d'), { fillStyle: colour }).fillRect(0, 0, width, height);
  return canvas.toBuffer('image/png');
}

async function pixelAt(image, across, down) {
  const decoded = await loadImage(Buffer.from(image));
  const pen = createCanvas(decoded.width, decoded.height).getContext('2d');
  pen.drawImage(decoded, 0, 0);
  const [red, , blue] = pen.getImageData(across * decoded.width, down * decoded.height, 1, 1).data;
  return blue - red > 50 ? 'blue' : 'white';
}

test.each([
  ['Figure 7-26. Nuts', 'fig 7-26'],
  ['FIG. 2 The mill', 'fig 2'],
  ['Abbildung 3: Ernte', 'abb 3'],
  ['图1 用地', '图 1'],
  ['Figure 2 shows the mill.', undefined],
  ['Figure 2.1 shows the mill.', undefined],
  ['See Figure 2.', undefined],
  ['Table 1: Prices', undefined],
])('the caption label of %j', (text, label) => {
  expect(captionLabel(text)).toBe(label);
});

test('lines of prose are a scan, and the labels of a chart are not', () => {
  expect(isScanOfText(Array(6).fill('the quick brown fox jumps over the lazy dog'))).toBe(true);
  expect(isScanOfText(Array(30).fill('North harbour'))).toBe(false);
  expect(isScanOfText(Array(30).fill('North harbour'), true)).toBe(true);
  expect(isScanOfText(['the quick brown fox jumps over the dog'], true)).toBe(true);
});

test('a drawn chart is cut out with its labels, and without the prose around it', async () => {
  const parsed = await parseDocument({ name: 'a.pdf', bytes: await harvestReport() });
  const [figure, ...others] = parsed.figures;
  expect(others).toEqual([]);
  expect(figure).toMatchObject({ page: 2, caption: 'Figure 1: Tonnes of fruit harvested in 2023.' });
  expect(figure.description).toMatch(/Apples Pears Plums\nFigure 1 compares the three kinds of fruit\.$/);
  expect(wordsOf(parsed, figure)).toMatch(/^Apples.*2023\.$/s);
  const points = figure.box.map((share, at) => Math.round(share * (at % 2 ? 841.89 : 595.28)));
  expect(points).toEqual([96, 196, 404, 371]);
  expect([await pixelAt(figure.image, 0.15, 0.2), await pixelAt(figure.image, 0.8, 0.2)]).toEqual(['blue', 'white']);
});

test('in a PDF, a logo, a repeated picture and a scan of text are no figures, and a photo is one', async () => {
  const pdf = await PDFDocument.load(await buildPdf(['The quay.', 'The mill.', 'The old harbour at dawn.', '']));
  const prose = await pictureOf(Array(6).fill('The quick brown fox jumps over the lazy dog again'));
  const [logo, ornament, harbour, scan] = await Promise.all(
    [photo(), photo(200, 150, 'gold'), photo(200, 150, 'navy'), prose].map((png) => pdf.embedPng(png)),
  );
  pdf.getPage(0).drawImage(logo, { x: 400, y: 690, width: 160, height: 120 });
  for (const at of [0, 1, 2]) pdf.getPage(at).drawImage(ornament, { x: 72, y: 50, width: 200, height: 150 });
  pdf.getPage(2).drawImage(harbour, { x: 72, y: 560, width: 200, height: 150 });
  pdf.getPage(3).setSize(300, 100);
  pdf.getPage(3).drawImage(scan, { width: 300, height: 100 });
  const { figures, pages } = await parseDocument({ name: 'a.pdf', bytes: await pdf.save() });
  expect(pages[3].text).toContain('quick brown fox');
  expect(figures).toMatchObject([{ page: 3, caption: '', description: 'The old harbour at dawn.' }]);
});

test('the words in a slide’s picture join its text, and a damaged picture costs only itself', async () => {
  const picture = await pictureOf(['Tide at Oban\t4.2 metres']);
  const ornament = photo();
  const bytes = buildDeck([
    { title: 'Tides', picture, alt: 'A tide table', below: 'Figure 1: Spring tides' },
    { title: 'Broken', picture: Buffer.from(picture).fill(7, 33) },
    { title: 'Bullet', picture: photo(32, 32) },
    ...['One', 'Two', 'Three'].map((title) => ({ title, picture: ornament })),
  ]);
  const parsed = await parseDocument({ name: 'a.pptx', bytes });
  expect(parsed.figures).toMatchObject([{ page: 1, caption: 'Figure 1: Spring tides' }]);
  expect(wordsOf(parsed, parsed.figures[0])).toMatch(
    /^A tide table\nTide at Oban\s4\.2 metres\n\nFigure 1: Spring tides$/,
  );
  expect(parsed.chunks[0].text).toContain('4.2 metres');
  expect(parsed.notes).toEqual([expect.stringMatching(/^1 picture could not be read/)]);
});

const points = (...values) => values.map((value, at) => `<pt idx="${at}"><v>${value}</v></pt>`).join('');
const picture = '<drawing><docPr descr="The quay"/><pic><blip r:embed="media/a.png"/></pic></drawing>';

test('a Word file gives its pictures and its charts, and its headings and tables keep their places', async () => {
  const row = (a, b) => `<tr><tc><p><t>${a}</t></p></tc><tc><p><t>${b}</t></p></tc></tr>`;
  const bytes = zip({
    'word/document.xml': `<document><body><p>${picture}</p><tbl>${row('Boat', 'Berth')}${row('Tern', 4)}</tbl>
      <p><graphicData><chart r:id="chart.xml"/></graphicData></p><p><t>Chart 2. Landings</t></p></body></document>`,
    'word/_rels/document.xml.rels': links(['image', 'media/a.png'], ['chart', 'chart.xml']),
    'word/media/a.png': photo(3000, 1500),
    'word/chart.xml': `<chart><plotArea><barChart><ser><cat>${points('Cod', 'Hake')}</cat><val>${points(10, 2)}</val></ser>
      </barChart></plotArea></chart>`,
  });
  const parsed = await parseDocument({ name: 'a.docx', bytes });
  const [quay, chart] = parsed.figures;
  expect(parsed.figures.map((figure) => wordsOf(parsed, figure))).toEqual([
    'The quay',
    'Cod | 10\nHake | 2\n\nChart 2. Landings',
  ]);
  const [{ start, headerEnd }] = parsed.pages[0].tables;
  expect(parsed.pages[0].text.slice(start, headerEnd)).toBe('Boat | Berth');
  expect((await loadImage(Buffer.from(quay.image))).width).toBe(STORED_SIDE);
  expect([await pixelAt(chart.image, 0.3, 0.3), await pixelAt(chart.image, 0.75, 0.3)]).toEqual(['blue', 'white']);
});

test.each([
  [
    'a.odt',
    {
      'content.xml': `<c><body><text><p>Boats.</p><p><frame width="5cm" height="4cm"><image href="Pictures/a.png"/>
        <desc>The quay</desc></frame></p></text></body></c>`,
      'Pictures/a.png': photo(),
    },
  ],
  [
    'a.epub',
    {
      'META-INF/container.xml': '<c><rootfile full-path="b/book.opf"/></c>',
      'b/book.opf': '<p><item id="a" href="text/a.xhtml"/><itemref idref="a"/></p>',
      'b/text/a.xhtml': '<p>Boats.</p><p><img src="../a.png" alt="The quay"/></p><img src="../cover.png"/>',
      'b/a.png': photo(),
      'b/cover.png': photo(200, 150, 'gold'),
    },
  ],
])('%s gives its picture, named by its description', async (name, parts) => {
  const parsed = await parseDocument({ name, bytes: zip(parts) });
  expect(parsed.pages[0].text).toBe('Boats.\n\nThe quay');
  expect(parsed.figures.map((figure) => [figure.caption, wordsOf(parsed, figure)])).toEqual([['The quay', 'The quay']]);
});

test('past the limit no more figures are taken, and a note says so', async () => {
  const gallery = new Gallery();
  const taken = [];
  for (let at = 1; at <= MOST_FIGURES + 5; at++) taken.push(await gallery.attempt(async () => at));
  expect(taken.filter(Boolean)).toHaveLength(MOST_FIGURES);
  expect(gallery.notes()).toEqual([`Only the first ${MOST_FIGURES} figures were kept.`]);
});

test('documents of schema 7 get their figures and keep their chunks, and one whose file has gone stays as it is', async () => {
  const { db, library, write, count } = await testLibrary();
  const gone = write('gone.pptx', buildDeck([{ title: 'Tides' }]));
  await library.add([write('report.pdf', await harvestReport()), write('notes.txt', 'Otters.'), gone]);
  const chunks = () => db.prepare('SELECT * FROM chunks').all();
  const before = { chunks: chunks(), documents: library.list() };
  rmSync(gone);
  db.exec(`DROP TABLE figures; ${migration}`);
  expect([count('figures'), count('documents WHERE read_again')]).toEqual([0, 2]);

  await library.resume();
  expect([count('figures'), count('documents WHERE read_again')]).toEqual([1, 1]);
  expect({ chunks: chunks(), documents: library.list() }).toEqual(before);
});
