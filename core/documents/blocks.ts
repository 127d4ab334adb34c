// What the structured formats have in common, and how it becomes a page of text.

import { cleanText } from './clean.ts';
import type { Embedded } from './figures/types.ts';
import { checkLength } from './limits.ts';
import type { Heading, ParsedPage, Table } from './types.ts';

export type Block =
  | { kind: 'paragraph' | 'preformatted'; text: string }
  | { kind: 'item'; text: string; marker: string; depth: number }
  | { kind: 'heading'; text: string; level: number }
  /** `text` is finished: one row a line, of which the first `headerLength` characters are the header. */
  | { kind: 'table'; text: string; headerLength: number }
  /** It has no text, and only marks a place. */
  | { kind: 'embedded'; text: ''; embedded: Embedded };

export const BULLET = '•';

export const paragraph = (text: string): Block => ({ kind: 'paragraph', text });

export const embed = (embedded: Embedded): Block => ({ kind: 'embedded', text: '', embedded });

export const oneLine = (text: string): string => cleanText(text).replace(/\s+/g, ' ').trim();

function render(block: Block): string {
  if (block.kind === 'table') return block.text;
  if (block.kind === 'heading') return oneLine(block.text);
  const lines = cleanText(block.text).split('\n');
  const tidy = (line: string): string =>
    block.kind === 'preformatted' ? line.trimEnd() : line.replace(/ {2,}/g, ' ').trim();
  const text = lines
    .map(tidy)
    .join('\n')
    .replace(/^\n+/, '')
    .replace(/\n{3,}/g, '\n\n')
    .trimEnd();
  if (block.kind !== 'item' || !text) return text;
  return `${'  '.repeat(Math.min(block.depth, 8))}${oneLine(block.marker) || BULLET} ${text}`;
}

/** The blocks on one line, as a table's cell or a footnote holds them. */
export function flatten(blocks: Block[]): string {
  const inline = (block: Block): string =>
    block.kind === 'table' ? block.text.replaceAll(' | ', ', ').replaceAll('\n', '; ') : render(block);
  return oneLine(blocks.map(inline).join(' '));
}

export function toPage(blocks: Iterable<Block>, page = 1): ParsedPage {
  const parts: string[] = [];
  const headings: Heading[] = [];
  const tables: Table[] = [];
  const embedded: ParsedPage['embedded'] = [];
  let end = 0;
  let previous: Block | undefined;
  for (const block of blocks) {
    if (block.kind === 'embedded') embedded.push({ ...block.embedded, at: end });
    const text = render(block);
    if (!text) continue;
    const gap = !previous ? '' : previous.kind === 'item' && block.kind === 'item' ? '\n' : '\n\n';
    const start = end + gap.length;
    end = start + text.length;
    checkLength(end);
    parts.push(gap, text);
    if (block.kind === 'heading') headings.push({ start, end, title: text, level: block.level });
    if (block.kind === 'table') tables.push({ start, end, headerEnd: start + block.headerLength });
    previous = block;
  }
  return { page, text: parts.join(''), headings, tables, ...(embedded.length > 0 && { embedded }) };
}

/** Gathers pages, and stops as soon as their text together passes the limit. */
export class Pages {
  readonly all: ParsedPage[] = [];
  #characters = 0;

  add(page: ParsedPage): void {
    this.#characters += page.text.length;
    checkLength(this.#characters);
    this.all.push({ ...page, page: this.all.length + 1 });
  }
}
