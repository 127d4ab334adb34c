import { cleanText, withoutInlineFiles } from '../clean.ts';
import type { Parsed } from '../types.ts';
import { decodeText } from './encoding.ts';
import { markdownStructure } from './markdown.ts';

/** How Python, Ruby, editors and XML name a source file's encoding. */
const DECLARATION = /^(?:.*\n)?(?:#.*?coding[:=] *|<\?xml[^>]*encoding=["'])([\w-]+)/;

/** Clean text with its indentation, and no white space at the ends of lines. */
export function tidyLines(text: string): string {
  return cleanText(text)
    .split('\n')
    .map((line) => line.trimEnd())
    .join('\n')
    .replace(/^\n+/, '')
    .trimEnd();
}

export function parseText(bytes: Uint8Array, format: 'markdown' | 'text' | 'code', chosen?: string): Parsed {
  const declaration = format === 'code' ? DECLARATION : undefined;
  const { text: decoded, encoding, note } = decodeText(bytes, { chosen, declaration });
  const text = tidyLines(withoutInlineFiles(decoded));
  const { title, ...structure } = markdownStructure(format === 'markdown' ? text : '');
  return { pages: [{ page: 1, text, ...structure }], notes: note ? [note] : [], title, encoding };
}
