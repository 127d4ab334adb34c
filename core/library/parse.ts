import { parse as parsePath } from 'node:path';
import { CarrelError } from '../errors.ts';
import { type Chunk, chunkPages } from './chunks.ts';
import { detectFormat, type Format } from './formats/detect.ts';
import { parseText } from './formats/text.ts';
import type { Parsed, Source } from './formats/types.ts';

export type { Source };

export interface ParsedDocument extends Parsed {
  format: Format;
  chunks: Chunk[];
}

export async function parseDocument({ name, bytes, password }: Source): Promise<ParsedDocument> {
  const format = detectFormat(name, bytes);
  const parsed =
    format === 'pdf' ? await (await import('./formats/pdf.ts')).parsePdf(bytes, password) : parseText(bytes, format);
  const chunks = chunkPages(parsed.pages, parsePath(name).name.replace(/[-_]+/g, ' '));
  if (chunks.length === 0) throw new CarrelError('no-text', 'The file holds no text.');
  return { ...parsed, format, chunks };
}
