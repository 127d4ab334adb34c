// Recognises a file by its content.

import { isCompound, openCompound } from './legacy/compound.ts';
import { listArchive, unpackPicture } from './office/archive.ts';
import { damaged, locked, unsupported } from './refusals.ts';
import type { Format } from './types.ts';

const HEAD_BYTES = 16_384;
/** Ends the PDF that is kept in place of a TIFF file, which no browser draws. */
export const TIFF_COPY_MARK = '%Pages of a TIFF file';

const COMPOUND_STREAMS: [string, Format][] = [
  ['WordDocument', 'doc'],
  ['Workbook', 'xls'],
  ['Book', 'xls'],
  ['PowerPoint Document', 'ppt'],
  ['__properties_version1.0', 'msg'],
];

const MAILBOX_START = /^From \S+ .{0,40}\d:\d\d.*\r?\n[\w-]+:/;

const PACKAGE_PARTS: [RegExp, Format][] = [
  [/^word\/document\d*\.xml$/, 'docx'],
  [/^ppt\/presentation\.xml$/, 'pptx'],
  [/^xl\/workbook\.xml$/, 'xlsx'],
  [/^meta-inf\/container\.xml$/, 'epub'],
];

/** Matched against the file's first bytes in hexadecimal. */
const OTHER_FILES: [RegExp, string, string][] = [
  [/^474946383[79]61/, 'a GIF picture', 'Save it as PNG.'],
  [/^(?:49492b00|4d4d002b)/, 'a BigTIFF picture', 'Save it as TIFF, PNG or PDF.'],
  [/^0000.{4}667479706176/, 'an AVIF picture', 'Save it as JPEG.'],
  [/^2142444e/, 'an Outlook data file', 'Export its folders as mailboxes (.mbox).'],
  [/^(?:1f8b08|377abcaf271c|526172211a07|fd377a585a00)/, 'a compressed archive', 'Unpack it and add its files.'],
  [/^.{120}424f4f4b4d4f4249/, 'a Kindle book', 'Convert it to EPUB.'],
  [/^41542654464f524d/, 'a DjVu file', 'Convert it to PDF.'],
];

export function isLockedOpenDocument(data: Uint8Array): boolean {
  const start = Buffer.from(data.subarray(0, 200)).toString('latin1');
  if (!start.startsWith('PK') || !start.includes('application/vnd.oasis.opendocument')) return false;
  return Buffer.from(unpackPicture(data, 'META-INF/manifest.xml') ?? []).includes('encryption-data');
}

function openDocumentFormat(bytes: Buffer, named: Format): Format {
  const type = Buffer.from(unpackPicture(bytes, 'mimetype') ?? []).toString('latin1', 0, 100);
  if (type.includes('.spreadsheet')) return 'ods';
  if (type.includes('.presentation')) return 'odp';
  if (type.includes('.graphics')) throw unsupported('an OpenDocument drawing', 'Save it as PDF.');
  return !type && (named === 'ods' || named === 'odp') ? named : 'odt';
}

function packageFormat(bytes: Buffer, named: Format): Format {
  const isEncrypted = (bytes[6] ?? 0) & 1;
  if (isEncrypted) return 'zip';
  const names = listArchive(bytes);
  // An archive of a person's files may have a folder or a file with any of the names below.
  if (named === 'zip' && !names.includes('mimetype') && !names.includes('[content_types].xml')) return 'zip';
  if (names.includes('encrypted-package')) throw locked();
  const format = PACKAGE_PARTS.find(([part]) => names.some((name) => part.test(name)))?.[1];
  if (format) return format;
  if (names.includes('content.xml')) return openDocumentFormat(bytes, named);
  if (names.includes('xl/workbook.bin')) throw unsupported('a binary Excel workbook', 'Save it as XLSX.');
  if (names.some((name) => name.endsWith('.iwa'))) throw unsupported('an Apple iWork file', 'Export it as PDF.');
  if (names.some((name) => /^(?:word|ppt|xl)\//.test(name))) throw damaged('its main part is missing');
  return 'zip';
}

function compoundFormat(bytes: Buffer): Format {
  const root = openCompound(bytes);
  const format = COMPOUND_STREAMS.find(([stream]) => root.has(stream))?.[1];
  if (format) return format;
  throw unsupported('an Office file of another kind, such as Visio or Publisher', 'Save it as PDF.');
}

/** Throws for a binary format that Carrel knows and cannot read. */
export function binaryFormat(bytes: Buffer, named: Format): Format | undefined {
  const hex = bytes.toString('hex', 0, 68);
  // A PDF may have a mail's or a server's leavings before its header.
  if (bytes.subarray(0, named === 'pdf' ? 1024 : 5).includes('%PDF-')) {
    return bytes.subarray(-64).includes(TIFF_COPY_MARK) ? 'tiff' : 'pdf';
  }
  if (/^(?:89504e47|ffd8ff|52494646.{8}57454250|0000.{4}66747970(?:6865|6d6966))/.test(hex)) return 'image';
  if (/^(?:49492a00|4d4d002a)/.test(hex)) return 'tiff';
  if (/^504b(?:0304|0506|0708)/.test(hex)) return packageFormat(bytes, named);
  if (isCompound(bytes)) return compoundFormat(bytes);
  const other = OTHER_FILES.find(([signature]) => signature.test(hex));
  if (other) throw unsupported(other[1], other[2]);
  return undefined;
}

function isMail(head: string, named: Format): boolean {
  if (!/^(?:From |[\w-]+:)/.test(head)) return false;
  const headers = head.split(/\r?\n\r?\n/, 1).join('');
  // A memo also starts with "From:" and "Subject:", but has no headers for machines.
  const telling = named === 'email' ? /^[\w-]+:/m : /^(?:mime-version: *1|message-id: *<|received: *(?:from|by) )/im;
  return telling.test(headers);
}

/** The text formats that announce themselves, in whatever encoding. */
export function markedTextFormat(bytes: Buffer, named: Format): Format | undefined {
  const head = bytes
    .toString('latin1', 0, HEAD_BYTES)
    .replaceAll('\0', '')
    .replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*/, '');
  if (head.startsWith('{\\rtf')) return 'rtf';
  if (head.startsWith('From ') && (named === 'mailbox' || (MAILBOX_START.test(head) && named !== 'email')))
    return 'mailbox';
  if (isMail(head, named)) return 'email';
  if (/^BEGIN:VCALENDAR/i.test(head)) return 'calendar';
  if (/^(?:WEBVTT\b|\[Script Info\])/.test(head) || (named === 'subtitles' && /\d:\d\d[.,:]\d/.test(head)))
    return 'subtitles';
  const markup = head.replace(/<\?xml[^>]*>|<!--.*?-->/gs, '').trimStart();
  if (/^<(?:!doctype\s+html|html|head|body|table)[\s>]/i.test(markup)) return 'html';
  return named === 'html' && /<[a-z!]|&#?\w+;/i.test(head) ? 'html' : undefined;
}
