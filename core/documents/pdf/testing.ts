// Scans and unusual PDFs for tests, made without the computer's own fonts.
import { fileURLToPath } from 'node:url';
import { PDFDocument, type PDFFont, PDFName, PDFString, StandardFonts } from '@cantoo/pdf-lib';
import { type Canvas, createCanvas } from '@napi-rs/canvas';
import { getDocument } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { buildPdf, type PlacedText } from './small-pdf-testing.ts';

/** Of the part of a page that `photograph` shows, in points. */
export const PHOTO = { width: 400, height: 200 };
const SCALE = 2.5;

/** The top left of a page as pixels, turned clockwise. */
export async function photograph(content: PlacedText[], rotation = 0): Promise<Canvas> {
  const fonts = fileURLToPath(new URL('standard_fonts', import.meta.resolve('pdfjs-dist/package.json')));
  const source = await PDFDocument.load(await buildPdf([content]));
  const sheet = source.getPage(0);
  sheet.setCropBox(0, sheet.getHeight() - PHOTO.height, PHOTO.width, PHOTO.height);
  const task = getDocument({ data: await source.save(), standardFontDataUrl: `${fonts}/` });
  const page = await (await task.promise).getPage(1);
  const viewport = page.getViewport({ scale: SCALE, rotation });
  const canvas = createCanvas(viewport.width, viewport.height);
  await page.render({ canvas: canvas as never, viewport }).promise;
  await task.destroy();
  return canvas;
}

/** Puts a picture on the last page of a PDF, with its top left corner 100 points from the page's. */
export async function withScan(bytes: Uint8Array, scan: Canvas): Promise<Uint8Array> {
  const pdf = await PDFDocument.load(bytes);
  const page = pdf.getPage(pdf.getPageCount() - 1);
  const [width, height] = [scan.width / SCALE, scan.height / SCALE];
  const image = await pdf.embedPng(scan.toBuffer('image/png'));
  page.drawImage(image, { x: 100, y: page.getHeight() - 100 - height, width, height });
  return pdf.save();
}

export const utf16 = (text: string): string => `<${Buffer.from(text, 'utf16le').swap16().toString('hex')}>`;

/**
 * One page with the given operators. In the font `/Mapped` the letters a, b, c… stand for `glyphs`, and `/Vertical`
 * writes UTF-16 downwards.
 */
export async function rawPdf(operators: string, glyphs: string[] = [], BaseFont = 'Courier'): Promise<Uint8Array> {
  const pdf = await PDFDocument.create();
  const { context } = pdf;
  const pairs = glyphs.map((glyph, index) => `<${(97 + index).toString(16)}> ${utf16(glyph)}`);
  const map = `1 begincodespacerange <00> <ff> endcodespacerange ${pairs.length} beginbfchar ${pairs.join(' ')} endbfchar`;
  const japanese = context.obj({
    Type: 'Font',
    Subtype: 'CIDFontType0',
    BaseFont: 'HeiseiMin-W3',
    CIDSystemInfo: { Registry: PDFString.of('Adobe'), Ordering: PDFString.of('Japan1'), Supplement: 2 },
    FontDescriptor: { Type: 'FontDescriptor', FontName: 'HeiseiMin-W3', Flags: 6 },
  });
  const { node } = pdf.addPage();
  const Font = {
    Mapped: { Type: 'Font', Subtype: 'Type1', BaseFont, ToUnicode: context.register(context.stream(map)) },
    Vertical: { Type: 'Font', Subtype: 'Type0', Encoding: 'UniJIS-UCS2-V', DescendantFonts: [japanese] },
  };
  node.set(PDFName.of('Resources'), context.obj({ Font }));
  node.addContentStream(context.register(context.stream(operators)));
  return pdf.save();
}

/** Where text was written, in points from the top left corner of its page. */
export interface Written {
  left: number;
  right: number;
  y: number;
  size: number;
}

/** One page, on which text and lines are put as a typesetter would. */
export class Sheet {
  static readonly HEIGHT = 800;
  readonly pdf: PDFDocument;
  readonly #fonts: Record<'Plain' | 'Symbol', PDFFont>;
  readonly #operators: string[] = [];
  readonly #annotations: object[] = [];

  constructor(pdf: PDFDocument) {
    this.pdf = pdf;
    this.#fonts = {
      Plain: pdf.embedStandardFont(StandardFonts.Helvetica),
      Symbol: pdf.embedStandardFont(StandardFonts.Symbol),
    };
  }

  widthOf(text: string, size = 10, font: 'Plain' | 'Symbol' = 'Plain'): number {
    return [...text].reduce((sum, letter) => sum + this.#fonts[font].widthOfTextAtSize(letter, size), 0);
  }

  /** `state` holds operators that apply to this text alone. */
  write(text: string, left: number, y: number, { size = 10, state = '', symbol = false } = {}): Written {
    const font = symbol ? 'Symbol' : 'Plain';
    const shown = this.#fonts[font].encodeText(text);
    this.draw(`q ${state} BT /${font} ${size} Tf ${left} ${Sheet.HEIGHT - y} Td ${shown} Tj ET Q`);
    return { left, right: left + this.widthOf(text, size, font), y, size };
  }

  line(x0: number, y0: number, x1: number, y1: number): void {
    this.draw(`${x0} ${Sheet.HEIGHT - y0} m ${x1} ${Sheet.HEIGHT - y1} l S`);
  }

  draw(operators: string): void {
    this.#operators.push(operators);
  }

  annotate({ left, right, y, size }: Written, entries: object): void {
    const [top, bottom] = [Sheet.HEIGHT - y + size, Sheet.HEIGHT - y - size / 4];
    const QuadPoints = [left, top, right, top, left, bottom, right, bottom];
    this.#annotations.push({ Type: 'Annot', Rect: [left, bottom, right, top], QuadPoints, ...entries });
  }

  /** The page knows the states `/Clear` and `/Faint`, and `/Off`, a layer that is switched off. */
  save(): Promise<Uint8Array> {
    const { context, catalog } = this.pdf;
    const toObject = (entries: object) => context.obj(entries as Record<string, never>);
    const { node } = this.pdf.addPage([600, Sheet.HEIGHT]);
    const Off = context.register(toObject({ Type: 'OCG', Name: PDFString.of('Draft') }));
    catalog.set(PDFName.of('OCProperties'), toObject({ OCGs: [Off], D: { OFF: [Off] } }));
    const Font = { Plain: this.#fonts.Plain.ref, Symbol: this.#fonts.Symbol.ref };
    const ExtGState = { Clear: { ca: 0 }, Faint: { ca: 0.3 } };
    node.set(PDFName.of('Resources'), toObject({ Font, ExtGState, Properties: { Off } }));
    node.addContentStream(context.register(context.stream(this.#operators.join('\n'))));
    for (const annotation of this.#annotations) node.addAnnot(context.register(toObject(annotation)));
    return this.pdf.save();
  }
}

export async function drawnPdf(draw: (sheet: Sheet) => void): Promise<Uint8Array> {
  const sheet = new Sheet(await PDFDocument.create());
  draw(sheet);
  return sheet.save();
}
