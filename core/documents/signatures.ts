// Recognises a file by its content.

import { listArchive } from './office/archive.ts';
import { damaged, locked, unsupported } from './refusals.ts';
import type { Format } from './types.ts';

const HEAD_BYTES = 16_384;
const COMPOUND_FILE = 'd0cf11e0a1b11ae1';

const PACKAGE_PARTS: [RegExp, Format][] = [
  [/^word\/document\d*\.xml$/, 'docx'],
  [/^ppt\/presentation\.xml$/, 'pptx'],
  [/^xl\/workbook\.xml$/, 'xlsx'],
  [/^meta-inf\/container\.xml$/, 'epub'],
  [/^content\.xml$/, 'odt'],
];

/** Matched against the file's first bytes in hexadecimal. */
const OTHER_FILES: [RegExp, string, string][] = [
  [/^(?:474946383[79]61|49492a00|4d4d002a)/, 'a GIF or TIFF picture', 'Save it as PNG, JPEG or PDF.'],
  [/^(?:52494646.{8}57454250|0000.{4}66747970(?:6865|6d69|6176))/, 'a WebP, HEIC or AVIF picture', 'Save it as JPEG.'],
  [/^(?:1f8b08|377abcaf271c|526172211a07|fd377a585a00)/, 'a compressed archive', 'Unpack it and add its files.'],
  [/^.{120}424f4f4b4d4f4249/, 'a Kindle book', 'Convert it to EPUB.'],
  [/^41542654464f524d/, 'a DjVu file', 'Convert it to PDF.'],
];

function packageFormat(bytes: Buffer): Format {
  const isEncrypted = (bytes[6] ?? 0) & 1;
  const names = listArchive(bytes);
  if (isEncrypted || names.includes('encrypted-package')) throw locked();
  const format = PACKAGE_PARTS.find(([part]) => names.some((name) => part.test(name)))?.[1];
  if (format) return format;
  if (names.includes('xl/workbook.bin')) throw unsupported('a binary Excel workbook', 'Save it as XLSX.');
  if (names.some((name) => name.endsWith('.iwa'))) throw unsupported('an Apple iWork file', 'Export it as PDF.');
  if (names.some((name) => /^(?:word|ppt|xl)\//.test(name))) throw damaged('its main part is missing');
  throw unsupported('a ZIP archive', 'Unpack it and add its files.');
}

/** Throws for a binary format that Carrel knows and cannot read. */
export function binaryFormat(bytes: Buffer, named: Format): Format | undefined {
  const hex = bytes.toString('hex', 0, 68);
  // A PDF may have a mail's or a server's leavings before its header.
  if (bytes.subarray(0, named === 'pdf' ? 1024 : 5).includes('%PDF-')) return 'pdf';
  if (/^(?:89504e47|ffd8ff)/.test(hex)) return 'image';
  if (/^504b(?:0304|0506)/.test(hex)) return packageFormat(bytes);
  if (hex.startsWith(COMPOUND_FILE)) {
    // Office wraps a locked file of the new formats in the container of the old ones.
    if (bytes.includes('EncryptedPackage', 0, 'utf16le')) throw locked();
    throw unsupported('an old Office file (.doc, .xls, .ppt or .msg)', 'Save it as DOCX, XLSX, PPTX or EML.');
  }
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
  if (isMail(head, named)) return 'email';
  const markup = head.replace(/<\?xml[^>]*>|<!--.*?-->/gs, '').trimStart();
  if (/^<(?:!doctype\s+html|html|head|body|table)[\s>]/i.test(markup)) return 'html';
  return named === 'html' && /<[a-z!]|&#?\w+;/i.test(head) ? 'html' : undefined;
}
