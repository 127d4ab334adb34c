import { fileURLToPath } from 'node:url';
import { getDocument, type PDFDocumentProxy, VerbosityLevel } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { CarrelError, toFailure } from '../../errors.ts';
import { type Block, layOut } from './pdf-layout.ts';
import { toPages } from './pdf-prose.ts';
import type { Parsed } from './types.ts';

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

async function readPage(pdf: PDFDocumentProxy, number: number): Promise<Block[]> {
  const page = await pdf.getPage(number);
  const { items } = await page.getTextContent();
  page.cleanup();
  return layOut(items.filter((item) => 'str' in item));
}

/** The database is encrypted itself, and a copy without the password can be shown without asking for it again. */
async function withoutPassword(bytes: Uint8Array, password: string): Promise<Uint8Array> {
  const { PDFDocument } = await import('@cantoo/pdf-lib');
  return (await PDFDocument.load(bytes, { password, updateMetadata: false })).save({ updateFieldAppearances: false });
}

async function read(bytes: Uint8Array, password?: string): Promise<Parsed> {
  const task = getDocument({
    // pdf.js takes the buffer that it is given.
    data: new Uint8Array(bytes),
    password,
    cMapUrl: dataFolder('cmaps'),
    standardFontDataUrl: dataFolder('standard_fonts'),
    wasmUrl: dataFolder('wasm'),
    verbosity: VerbosityLevel.ERRORS,
  });
  try {
    const pdf = await task.promise.catch((error: unknown) => {
      throw explain(error, password);
    });
    const layouts: Block[][] = [];
    const damaged: number[] = [];
    const blank: number[] = [];
    for (let number = 1; number <= pdf.numPages; number++) {
      const blocks = await readPage(pdf, number).catch(() => undefined);
      if (!blocks?.length) (blocks ? blank : damaged).push(number);
      layouts.push(blocks ?? []);
    }
    if (damaged.length === pdf.numPages) throw new CarrelError('broken-file', 'Every page of this PDF is damaged.');
    if (damaged.length + blank.length === pdf.numPages) {
      throw new CarrelError('no-text', 'This PDF holds no text. It may be a scan, which Carrel cannot read.');
    }
    const notes = [];
    if (blank.length > 0) notes.push(`${listPages(blank)}: no text found (blank, or a scan).`);
    if (damaged.length > 0) notes.push(`${listPages(damaged)}: damaged, and left out.`);
    return { pages: toPages(layouts), notes, original: bytes };
  } finally {
    await task.destroy();
  }
}

export async function parsePdf(bytes: Uint8Array, password?: string): Promise<Parsed> {
  try {
    // One password may be given for many files, of which only some need it.
    return await read(bytes);
  } catch (error) {
    if (!password || toFailure(error).code !== 'needs-password') throw error;
  }
  const parsed = await read(bytes, password);
  try {
    return { ...parsed, original: await withoutPassword(bytes, password) };
  } catch {
    return { ...parsed, notes: [...parsed.notes, 'Its pages are locked and can be shown only as text.'] };
  }
}
