import { CarrelError } from '../base/errors.ts';
import { checkSize, detectFormat, mislabelNotes } from './detect.ts';
import { parseText } from './text/text.ts';
import type { Format, OnProgress, Parsed, Source } from './types.ts';

type Reader = (source: Source, onProgress: OnProgress, depth: number) => Parsed | Promise<Parsed>;

/** Loaded on first use, so that a text file does not wait for the PDF library. */
const READERS: Record<Format, Reader> = {
  pdf: async (source, onProgress) => (await import('./pdf/pdf.ts')).parsePdf(source, onProgress),
  image: async (source, onProgress) => (await import('./media/image.ts')).parseImage(source, onProgress),
  docx: async (source) => (await import('./office/docx.ts')).parseDocx(source),
  pptx: async (source, onProgress) => (await import('./office/pptx.ts')).parsePptx(source, onProgress),
  xlsx: async (source, onProgress) => (await import('./office/xlsx.ts')).parseXlsx(source, onProgress),
  odt: async (source) => (await import('./office/odt.ts')).parseOdt(source),
  epub: async (source, onProgress) => (await import('./office/epub.ts')).parseEpub(source, onProgress),
  rtf: async (source) => (await import('./office/rtf.ts')).parseRtf(source),
  html: async (source) => (await import('./text/html.ts')).parseHtml(source),
  csv: async (source) => (await import('./text/csv.ts')).parseCsv(source),
  json: async (source) => (await import('./text/json.ts')).parseJson(source),
  email: async (source, onProgress, depth) =>
    (await import('./mail/email.ts')).parseEmail(source, onProgress, depth, (file, deeper) =>
      readSource({ ...file, textOnly: true }, () => {}, deeper),
    ),
  markdown: ({ bytes, encoding }) => parseText(bytes, 'markdown', encoding),
  text: ({ bytes, encoding }) => parseText(bytes, 'text', encoding),
  code: ({ bytes, encoding }) => parseText(bytes, 'code', encoding),
};

/** Reads a file of any format. `depth` counts the messages that it is attached to. */
export async function readSource(
  source: Source,
  onProgress: OnProgress,
  depth = 0,
): Promise<Parsed & { format: Format }> {
  const { name, bytes } = source;
  const format = bytes.length > 0 ? detectFormat(name, bytes) : 'text';
  checkSize(name, bytes.length, format);
  const isArchive = /^(?:docx|pptx|xlsx|odt|epub)$/.test(format);
  let parsed = await READERS[format](source, onProgress, depth);
  if (isArchive && !source.textOnly && parsed.pages.some(({ embedded }) => embedded)) {
    parsed = await (await import('./figures/embedded.ts')).withEmbeddedFigures(parsed, source, onProgress);
  }
  if (!parsed.pages.some(({ text }) => /\S/.test(text))) {
    const hint = isArchive || format === 'rtf' ? ' If it holds scans, save it as a PDF.' : '';
    throw new CarrelError('no-text', `The file holds no text.${hint}`);
  }
  return { ...parsed, format, notes: [...mislabelNotes(name, format), ...parsed.notes] };
}
