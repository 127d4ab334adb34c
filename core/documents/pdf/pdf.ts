import { fileURLToPath } from 'node:url';
import { getDocument, type PDFDocumentProxy, VerbosityLevel } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { CarrelError, toFailure } from '../../base/errors.ts';
import type { Span } from '../../text/sentences.ts';
import { PdfFigures } from '../figures/pdf-figures.ts';
import { OCR_NOTES, Ocr } from '../ocr/ocr.ts';
import { MOST_PIXELS } from '../ocr/picture.ts';
import type { OnProgress, Parsed, Source } from '../types.ts';
import type { Block } from './layout.ts';
import { type PageReading, type Remark, readPage } from './page.ts';
import { toPages } from './prose.ts';

const NOTES: Record<Remark, string> = {
  ...OCR_NOTES,
  blank: 'no text found.',
  damaged: 'damaged, and left out.',
  hidden: 'text that the page does not show was left out.',
  'picture-unread': 'a scan or picture could not be read.',
};

/** pdf.js wants a final forward slash on every system. */
function dataFolder(name: string): string {
  return `${fileURLToPath(new URL(name, import.meta.resolve('pdfjs-dist/package.json')))}/`;
}

function explain(error: unknown, password?: string): CarrelError {
  if (!(error instanceof Error) || error.name !== 'PasswordException') {
    return new CarrelError('broken-file', `The file is damaged or is not a PDF. (${toFailure(error).message})`);
  }
  return password
    ? new CarrelError('wrong-password', 'The password for this PDF is wrong.')
    : new CarrelError('needs-password', 'This PDF needs a password.');
}

/** "Page 2" or "Pages 2–4, 7". */
function listPages(pages: number[]): string {
  const runs = pages.map((page, index) => {
    if (pages[index - 1] !== page - 1) return `, ${page}`;
    return pages[index + 1] === page + 1 ? '' : `–${page}`;
  });
  return `${pages.length > 1 ? 'Pages' : 'Page'} ${runs.join('').slice(2)}`;
}

/** The database is encrypted itself, and a copy without the password can be shown without asking for it again. */
async function withoutPassword(bytes: Uint8Array, password: string): Promise<Uint8Array> {
  const { PDFDocument } = await import('@cantoo/pdf-lib');
  return (await PDFDocument.load(bytes, { password, updateMetadata: false })).save({ updateFieldAppearances: false });
}

function notesOn(readings: PageReading[]): string[] {
  return Object.entries(NOTES).flatMap(([remark, note]) => {
    const pages = readings.flatMap((reading, index) => (reading.remarks.includes(remark as Remark) ? index + 1 : []));
    return pages.length > 0 ? `${listPages(pages)}: ${note}` : [];
  });
}

/** The stored title is often a file's name or a template's, so it counts only if the first page bears it out. */
async function titleOf(pdf: PDFDocumentProxy, firstPage = ''): Promise<string | undefined> {
  const info = (await pdf.getMetadata().catch(() => undefined))?.info as { Title?: unknown } | undefined;
  const title = typeof info?.Title === 'string' ? info.Title.replace(/\s+/g, ' ').trim() : '';
  return title.length > 3 && firstPage.replace(/\s+/g, ' ').includes(title) ? title : undefined;
}

async function read({ bytes, password, ocr: languages, textOnly }: Source, onProgress?: OnProgress): Promise<Parsed> {
  const task = getDocument({
    // pdf.js takes the buffer that it is given.
    data: new Uint8Array(bytes),
    password,
    cMapUrl: dataFolder('cmaps'),
    standardFontDataUrl: dataFolder('standard_fonts'),
    wasmUrl: dataFolder('wasm'),
    maxImageSize: 2 * MOST_PIXELS,
    // Only its name tells a symbol font.
    fontExtraProperties: true,
    verbosity: VerbosityLevel.ERRORS,
  });
  const ocr = new Ocr(languages);
  try {
    const pdf = await task.promise.catch((error: unknown) => {
      throw explain(error, password);
    });
    const figures = textOnly ? undefined : new PdfFigures();
    const context = { ocr, figures, layers: await pdf.getOptionalContentConfig().catch(() => undefined) };
    const readings: PageReading[] = [];
    for (let number = 1; number <= pdf.numPages; number++) {
      readings.push(await readPage(pdf, number, context));
      onProgress?.(number / pdf.numPages);
    }
    if (readings.every(({ remarks }) => remarks.includes('damaged'))) {
      throw new CarrelError('broken-file', 'Every page of this PDF is damaged.');
    }
    const notes = notesOn(readings);
    if (readings.every(({ blocks }) => blocks.length === 0)) {
      throw new CarrelError('no-text', `This PDF holds no text that can be read. ${notes.join(' ')}`);
    }
    const spans = new Map<Block, Span>();
    const layouts = readings.map(({ blocks }) => blocks);
    const pages = toPages(layouts, spans);
    notes.push(...(figures?.gallery.notes() ?? []));
    return {
      pages,
      notes,
      figures: figures?.finish(pages, spans),
      title: await titleOf(pdf, pages[0]?.text),
      original: bytes,
    };
  } finally {
    await Promise.all([task.destroy(), ocr.close()]);
  }
}

export async function parsePdf(source: Source, onProgress?: OnProgress): Promise<Parsed> {
  const { bytes, password } = source;
  try {
    // One password may be given for many files, of which only some need it.
    return await read({ ...source, password: undefined }, onProgress);
  } catch (error) {
    if (!password || toFailure(error).code !== 'needs-password') throw error;
  }
  const parsed = await read(source, onProgress);
  try {
    return { ...parsed, original: await withoutPassword(bytes, password) };
  } catch {
    return { ...parsed, notes: [...parsed.notes, 'Its pages are locked and can be shown only as text.'] };
  }
}
