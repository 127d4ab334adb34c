import { extname } from 'node:path';
import { CarrelError } from '../../errors.ts';
import type { DocumentInfo } from '../types.ts';

export type Format = DocumentInfo['format'];

const extensions = (list: string): Set<string> => new Set(list.split(' ').map((extension) => `.${extension}`));
const extensionOf = (name: string): string => extname(name).toLowerCase();

const MARKDOWN = extensions('md markdown mdown mkd mdx');
const TEXT = extensions('txt text rst adoc org tex csv tsv');
const UNSUPPORTED = extensions('doc docx odt rtf pages xls xlsx ods ppt pptx odp epub html htm eml msg');

const MEGABYTE = 2 ** 20;
const SIZE_LIMITS: Record<Format, number> = { pdf: 256 * MEGABYTE, markdown: 64 * MEGABYTE, text: 64 * MEGABYTE };

export function formatByName(name: string): Format {
  if (extensionOf(name) === '.pdf') return 'pdf';
  return MARKDOWN.has(extensionOf(name)) ? 'markdown' : 'text';
}

/** Whether a file met in a folder is one that its owner expects to be read, or to hear about. */
export function looksLikeDocument(name: string): boolean {
  return formatByName(name) !== 'text' || TEXT.has(extensionOf(name)) || UNSUPPORTED.has(extensionOf(name));
}

export function checkSize(name: string, bytes: number): void {
  const limit = SIZE_LIMITS[formatByName(name)];
  if (bytes === 0) throw new CarrelError('empty-file', 'The file is empty.');
  if (bytes > limit) throw new CarrelError('too-large', `The file is over the limit of ${limit / MEGABYTE} MB.`);
}

export function detectFormat(name: string, bytes: Uint8Array): Format {
  if (Buffer.from(bytes.subarray(0, 5)).toString('latin1') === '%PDF-') return 'pdf';
  if (UNSUPPORTED.has(extensionOf(name))) {
    throw new CarrelError(
      'unsupported-format',
      `Carrel cannot read ${extensionOf(name)} files. Save it as PDF, Markdown or text.`,
    );
  }
  return formatByName(name);
}
