// Pictures, and files that hold them, for tests and the benchmark.
import { PDFDocument, rgb } from '@cantoo/pdf-lib';
import { blankCanvas } from '../ocr/picture.ts';
import { buildPdf } from '../pdf/small-pdf-testing.ts';
import { links, zip } from '../testing.ts';
import { chartFont } from './draw-chart.ts';

const [WIDTH, MARGIN, LEADING] = [900, 30, 40];

/** A PNG with a line for each text. A tab starts a column. */
export async function pictureOf(lines: string[], leastHeight = 300): Promise<Buffer> {
  const canvas = await blankCanvas(WIDTH, Math.max(leastHeight, 2 * MARGIN + lines.length * LEADING));
  const pen = canvas.getContext('2d');
  pen.font = chartFont(26);
  pen.fillStyle = 'black';
  for (const [row, line] of lines.entries()) {
    for (const [column, cell] of line.split('\t').entries()) {
      pen.fillText(cell, MARGIN + column * 300, MARGIN + (row + 0.7) * LEADING);
    }
  }
  return canvas.toBuffer('image/png');
}

export interface Slide {
  title: string;
  picture?: Uint8Array;
  alt?: string;
  below?: string;
}

const escaped = (text: string): string => text.replace(/[&<"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const shape = (text: string, role = ''): string =>
  `<sp><nvSpPr><nvPr>${role}</nvPr></nvSpPr><p><t>${escaped(text)}</t></p></sp>`;

/** Slides with the very same picture share its part. */
export function buildDeck(slides: Slide[]): Uint8Array {
  const parts = slides.flatMap(({ title, picture, alt = '', below = '' }, index) => {
    const media = `media/${slides.findIndex((slide) => slide.picture === picture)}.png`;
    const shown = picture ? `<pic><cNvPr descr="${escaped(alt)}"/><blip r:embed="${media}"/></pic>` : '';
    return [
      [`ppt/${index}.xml`, `<sld>${shape(title, '<ph type="title"/>')}${shown}${shape(below)}</sld>`],
      [`ppt/_rels/${index}.xml.rels`, links(['image', media])],
      ...(picture ? [[`ppt/${media}`, picture]] : []),
    ];
  });
  const entries = slides.map((_, index) => `<sldId r:id="${index}.xml"/>`);
  return zip({
    'ppt/presentation.xml': `<presentation><sldIdLst>${entries.join('')}</sldIdLst></presentation>`,
    'ppt/_rels/presentation.xml.rels': links(...slides.map((_, index): [string, string] => ['slide', `${index}.xml`])),
    ...Object.fromEntries(parts),
  });
}

/** Two pages. The second has a drawn bar chart from (100, 200) to (400, 350), with its labels and its caption. */
export async function harvestReport(): Promise<Uint8Array> {
  const bytes = await buildPdf([
    'The orchard was planted by Edith Marsh in 1874, on the slope above the mill.',
    [
      { text: 'The trees bear well in most years. Figure 1 compares the three kinds of fruit.', x: 72, y: 150 },
      ...['Apples', 'Pears', 'Plums'].map((text, at) => ({ text, x: 125 + 95 * at, y: 364 })),
      { text: 'Figure 1: Tonnes of fruit harvested in 2023.', x: 100, y: 395 },
      { text: 'Picking begins in late August, and the whole village comes to help with it.', x: 72, y: 450 },
    ],
  ]);
  const pdf = await PDFDocument.load(bytes);
  const page = pdf.getPage(1);
  const y = page.getHeight() - 350;
  page.drawLine({ start: { x: 100, y }, end: { x: 400, y } });
  for (const [at, height] of [150, 90, 40].entries()) {
    page.drawRectangle({ x: 115 + 95 * at, y, width: 60, height, color: rgb(0.2, 0.45, 0.65) });
  }
  return pdf.save();
}
