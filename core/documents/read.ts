import { CarrelError } from '../base/errors.ts';
import { checkSize, detectFormat, mislabelNotes } from './detect.ts';
import { isCompound, openCompound } from './legacy/compound.ts';
import { checkContainers, MAX_UNPACKED_BYTES } from './limits.ts';
import { explainOverrun } from './refusals.ts';
import { isLockedOpenDocument } from './signatures.ts';
import { parseText } from './text/text.ts';
import type { Format, OnProgress, Parsed, ReadInner, Source } from './types.ts';

/** Where a file lies among messages and archives. */
interface Nesting {
  depth: number;
  /** The bytes that all archives within the outermost file may still unpack. */
  allowance: { bytes: number };
}

type Reader = (source: Source, onProgress: OnProgress, nesting: Nesting) => Parsed | Promise<Parsed>;

/** Progress within an inner file is passed on, so that a long scan does not look like a hang. */
function container(
  parse: (source: Source, onProgress: OnProgress, read: ReadInner, allowance: Nesting['allowance']) => Promise<Parsed>,
): Reader {
  return (source, onProgress, { depth, allowance }) => {
    checkContainers(depth);
    let reached = 0;
    const report: OnProgress = (share) => {
      reached = share;
      onProgress(share);
    };
    const read: ReadInner = (name, bytes) =>
      readSource({ ...source, name, bytes, encoding: undefined, textOnly: true }, () => onProgress(reached), {
        depth: depth + 1,
        allowance,
      });
    return parse(source, report, read, allowance);
  };
}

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
  tiff: async (source, onProgress) => (await import('./media/tiff.ts')).parseTiff(source, onProgress),
  doc: async (source) => (await import('./legacy/doc.ts')).parseDoc(source),
  xls: async (source, onProgress) => (await import('./legacy/xls.ts')).parseXls(source, onProgress),
  ppt: async (source) => (await import('./legacy/ppt.ts')).parsePpt(source),
  ods: async (source) => (await import('./opendocument/ods.ts')).parseOds(source),
  odp: async (source) => (await import('./opendocument/odp.ts')).parseOdp(source),
  notebook: async (source) => (await import('./records/notebook.ts')).parseNotebook(source),
  subtitles: async (source) => (await import('./records/subtitles.ts')).parseSubtitles(source),
  calendar: async (source) => (await import('./records/calendar.ts')).parseCalendar(source),
  email: container(async (source, report, read) => (await import('./mail/email.ts')).parseEmail(source, report, read)),
  msg: container(async (source, report, read) => (await import('./mail/msg.ts')).parseMsg(source, report, read)),
  mailbox: container(async (source, report, read) =>
    (await import('./mail/mailbox.ts')).parseMailbox(source, report, read),
  ),
  zip: container(async (...all) => (await import('./containers/zip.ts')).parseZip(...all)),
  markdown: ({ bytes, encoding }) => parseText(bytes, 'markdown', encoding),
  text: ({ bytes, encoding }) => parseText(bytes, 'text', encoding),
  code: ({ bytes, encoding }) => parseText(bytes, 'code', encoding),
};

async function unlocked(source: Source): Promise<Source> {
  if (isLockedOpenDocument(source.bytes)) {
    return { ...source, bytes: (await import('./locked/opendocument.ts')).decryptOpenDocument(source) };
  }
  // Office wraps a locked file of the new formats in the container of the old ones.
  const root = isCompound(source.bytes) ? openCompound(source.bytes) : undefined;
  if (!root?.has('EncryptedPackage')) return source;
  return { ...source, bytes: (await import('./locked/package.ts')).decryptPackage(root, source.password) };
}

async function read(given: Source, onProgress: OnProgress, nesting: Nesting): Promise<Parsed & { format: Format }> {
  const source = await unlocked(given);
  const { name, bytes } = source;
  const format = bytes.length > 0 ? detectFormat(name, bytes) : 'text';
  checkSize(name, bytes.length, format);
  const isArchive = /^(?:docx|pptx|xlsx|odt|ods|odp|epub)$/.test(format);
  let parsed = await READERS[format](source, onProgress, nesting);
  if (isArchive && !source.textOnly && parsed.pages.some(({ embedded }) => embedded)) {
    parsed = await (await import('./figures/embedded.ts')).withEmbeddedFigures(parsed, source, onProgress);
  }
  if (!parsed.pages.some(({ text }) => /\S/.test(text))) {
    const hint = isArchive || /^(?:rtf|doc|ppt)$/.test(format) ? ' If it holds scans, save it as a PDF.' : '';
    throw new CarrelError('no-text', `The file holds no text.${hint}`);
  }
  return { ...parsed, format, notes: [...mislabelNotes(name, format), ...parsed.notes] };
}

/** Reads a file of any format. */
export function readSource(
  source: Source,
  onProgress: OnProgress,
  nesting: Nesting = { depth: 0, allowance: { bytes: MAX_UNPACKED_BYTES } },
): Promise<Parsed & { format: Format }> {
  return read(source, onProgress, nesting).catch((error: unknown) => {
    throw explainOverrun(error);
  });
}
