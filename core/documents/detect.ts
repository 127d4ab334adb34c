import { extname } from 'node:path';
import { CarrelError } from '../base/errors.ts';
import { MEGABYTE } from './limits.ts';
import { binaryFormat, markedTextFormat } from './signatures.ts';
import type { Format } from './types.ts';

interface Kind {
  label: string;
  extensions: string;
  megabytes: number;
  binary?: true;
}

const CODE =
  'c h cc cpp cxx hpp cs java kt scala go rs swift m py rb php pl lua r jl js mjs cjs jsx ts tsx vue svelte dart ex ' +
  'exs erl hs clj ml fs zig sh bash zsh ps1 bat sql css scss xml yaml yml toml ini proto graphql tf';

const KINDS: Record<Format, Kind> = {
  pdf: { label: 'a PDF', extensions: 'pdf', megabytes: 256, binary: true },
  docx: { label: 'a Word document', extensions: 'docx docm dotx', megabytes: 256, binary: true },
  pptx: { label: 'a presentation', extensions: 'pptx pptm ppsx potx', megabytes: 256, binary: true },
  xlsx: { label: 'a workbook', extensions: 'xlsx xlsm xltx', megabytes: 256, binary: true },
  odt: { label: 'an OpenDocument text', extensions: 'odt ott', megabytes: 256, binary: true },
  epub: { label: 'an EPUB book', extensions: 'epub', megabytes: 256, binary: true },
  doc: { label: 'an older Word document', extensions: 'doc', megabytes: 256, binary: true },
  ppt: { label: 'an older presentation', extensions: 'ppt pps', megabytes: 256, binary: true },
  xls: { label: 'an older workbook', extensions: 'xls xlt', megabytes: 256, binary: true },
  msg: { label: 'an Outlook message', extensions: 'msg', megabytes: 256, binary: true },
  ods: { label: 'an OpenDocument spreadsheet', extensions: 'ods ots', megabytes: 256, binary: true },
  odp: { label: 'an OpenDocument presentation', extensions: 'odp otp', megabytes: 256, binary: true },
  zip: { label: 'a ZIP archive', extensions: 'zip', megabytes: 256, binary: true },
  image: { label: 'a picture', extensions: 'png jpg jpeg webp heic heif', megabytes: 256, binary: true },
  tiff: { label: 'a TIFF picture', extensions: 'tif tiff', megabytes: 256, binary: true },
  mailbox: { label: 'a mailbox', extensions: 'mbox mbx', megabytes: 1024 },
  notebook: { label: 'a notebook', extensions: 'ipynb', megabytes: 128 },
  subtitles: { label: 'subtitles', extensions: 'srt vtt sbv ass ssa', megabytes: 16 },
  calendar: { label: 'a calendar', extensions: 'ics ical', megabytes: 64 },
  rtf: { label: 'rich text', extensions: 'rtf', megabytes: 256 },
  email: { label: 'an e-mail', extensions: 'eml mht mhtml', megabytes: 256 },
  csv: { label: 'a table', extensions: 'csv tsv psv', megabytes: 128 },
  html: { label: 'a web page', extensions: 'html htm xhtml', megabytes: 64 },
  json: { label: 'JSON', extensions: 'json jsonl ndjson jsonc', megabytes: 64 },
  code: { label: 'source code', extensions: CODE, megabytes: 64 },
  markdown: { label: 'Markdown', extensions: 'md markdown mdown mkd mdx', megabytes: 64 },
  text: { label: 'plain text', extensions: 'txt text rst adoc org tex', megabytes: 64 },
};

const BY_EXTENSION = new Map<string, Format>(
  (Object.keys(KINDS) as Format[]).flatMap((format) =>
    KINDS[format].extensions.split(' ').map((extension) => [`.${extension}`, format] as const),
  ),
);

/** Every extension that is read, without its dot. */
export const DOCUMENT_EXTENSIONS = [...BY_EXTENSION.keys()].map((extension) => extension.slice(1));

/** These are opened all the same, so that their owner hears what to save them as. */
const UNSUPPORTED = /^\.(?:xlsb|pages|numbers|mobi|azw3|djvu)$/;

/** Less plain text than this under a binary format's name is what a failed download or checkout left behind. */
const STUB_BYTES = 200;

const extensionOf = (name: string): string => extname(name).toLowerCase();

export function formatByName(name: string): Format {
  return BY_EXTENSION.get(extensionOf(name)) ?? 'text';
}

/** Whether a file met in a folder is one that its owner expects to be read, or to hear about. */
export function looksLikeDocument(name: string): boolean {
  return BY_EXTENSION.has(extensionOf(name)) || UNSUPPORTED.test(extensionOf(name));
}

export function checkSize(name: string, bytes: number, format = formatByName(name)): void {
  const { megabytes } = KINDS[format];
  if (bytes === 0) throw new CarrelError('empty-file', 'The file is empty.');
  if (bytes > megabytes * MEGABYTE)
    throw new CarrelError('too-large', `The file is over the limit of ${megabytes} MB.`);
}

/** The content decides where it can; the name tells the kinds of plain text apart. */
export function detectFormat(name: string, data: Uint8Array): Format {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  const named = formatByName(name);
  const extension = extensionOf(name);
  const binary = binaryFormat(bytes, named);
  if (binary) return binary;
  if (named === 'code' || named === 'markdown') return named;
  const marked = markedTextFormat(bytes, named);
  if (marked) return marked;
  if (KINDS[named].binary || UNSUPPORTED.test(extension)) {
    // Many an exported `.doc` or `.xls` is plain text or a table.
    const hasControls = bytes.subarray(0, 4096).some((byte) => byte < 9);
    const isUtf16 = /^(?:fffe|feff)/.test(bytes.toString('hex', 0, 2));
    if (bytes.length >= STUB_BYTES && (isUtf16 || !hasControls)) return extension.startsWith('.xls') ? 'csv' : 'text';
    throw new CarrelError('broken-file', `The file is damaged, or is not the ${extension} file that its name says.`);
  }
  return named === 'csv' || named === 'json' || named === 'notebook' ? named : 'text';
}

/** Says so when a file was not what its name promised. */
export function mislabelNotes(name: string, format: Format): string[] {
  const extension = extensionOf(name);
  if (!looksLikeDocument(name) || BY_EXTENSION.get(extension) === format) return [];
  return [`The file is named ${extension} but is ${KINDS[format].label}, and was read as that.`];
}
