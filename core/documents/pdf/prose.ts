// Turns the blocks of a PDF into running text with headings and tables.

import { type Span, startsItem } from '../../text/sentences.ts';
import type { Heading, PageWord, ParsedPage, Table } from '../types.ts';
import { isSoftHyphen, type Spelling, spellingOf } from './hyphens.ts';
import type { Block } from './layout.ts';
import { type Line, tidy, UNSPACED } from './lines.ts';
import type { Row } from './merged.ts';

const LABELLED = /^[\p{L} ]{2,24}: /u;
const HEADING_SCALE = 1.08;
const LONGEST_HEADING = 160;

function bodySize(lines: Line[]): number {
  const letters = new Map<number, number>();
  for (const { size, text } of lines.filter((line) => line.size > 0))
    letters.set(Math.round(size), (letters.get(Math.round(size)) ?? 0) + text.length);
  return [...letters].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0;
}

/** A line was wrapped if the next line's first word would not have fitted on it. */
function wraps(line: Line, next: Line, block: Block): boolean {
  if (startsItem(next.text) || line.text.includes('\t') || next.text.includes('\t')) return false;
  if (/^\p{Ll}/u.test(next.text)) return true;
  if (LABELLED.test(line.text) && LABELLED.test(next.text)) return false;
  // A figure is often kept with its unit, which leaves the line before it short.
  const isNearlyFull = line.right - block.left > Math.max(14 * line.size, 0.75 * (block.right - block.left));
  if (isNearlyFull && /\p{Ll},?$/u.test(line.text) && /^\p{Sc}?\d\S* \p{Ll}/u.test(next.text)) return true;
  const firstWord = /^\S{0,15}/.exec(next.text)?.[0] ?? '';
  const room =
    block.right - line.right + (/^[\p{sc=Arabic}\p{sc=Hebrew}]/u.test(line.text) ? line.left - block.left : 0);
  return line.right - line.left > 14 * line.size && room < (firstWord.length + 2) * 0.6 * line.size;
}

/** A line as it reads when the next one goes on from it. */
function leadInto(text: string, next: string, spelling: Spelling): string {
  if (isSoftHyphen(text, next, spelling)) return text.slice(0, -1);
  const unspaced = UNSPACED.test(text.slice(-1)) && UNSPACED.test(next.charAt(0));
  return unspaced || /\S-$/.test(text) ? text : `${text} `;
}

function paragraphOf(block: Block, spelling: Spelling): string {
  const parts = block.lines.map((line, index) => {
    const next = block.lines[index + 1];
    if (!next) return line.text;
    return wraps(line, next, block) ? leadInto(line.text, next.text, spelling) : `${line.text}\n`;
  });
  return parts.join('');
}

function rowOf(row: Row, spelling: Spelling): string {
  const cellOf = (lines: Line[]) =>
    lines.map(({ text }, index) => leadInto(text, lines[index + 1]?.text ?? '', spelling)).join('');
  return row.map((cell) => cellOf(cell).trim().replaceAll('|', '¦')).join(' | ');
}

/** Finds the fragments that have a box in the text that was made of them. */
function wordsOf(block: Block, text: string, offset: number): PageWord[] {
  const fragments = block.lines.flatMap((line) => line.fragments);
  if (!fragments.some(({ box }) => box)) return [];
  let end = 0;
  return fragments.flatMap(({ text: raw, box }) => {
    const word = tidy(raw).replace(/-$/, '');
    const start = word && word !== '|' ? text.indexOf(word, end) : -1;
    if (start < 0) return [];
    end = start + word.length;
    return box ? { start: offset + start, end: offset + end, box } : [];
  });
}

function toPage(
  blocks: Block[],
  page: number,
  spelling: Spelling,
  documentSize: number,
  spans?: Map<Block, Span>,
): ParsedPage {
  const headings: Heading[] = [];
  const tables: Table[] = [];
  const words: PageWord[][] = [];
  let text = '';
  for (const block of blocks) {
    const rows = block.grid?.rows.map((row) => rowOf(row, spelling));
    const paragraph = rows?.join('\n') ?? paragraphOf(block, spelling);
    if (text) text += '\n\n';
    const span = { start: text.length, end: text.length + paragraph.length };
    const isHeading =
      // A stamp down the margin is large, but heads nothing.
      block.turn === blocks[Math.floor(blocks.length / 2)]?.turn &&
      block.size >= documentSize * HEADING_SCALE &&
      paragraph.length <= LONGEST_HEADING &&
      /\p{L}{2}/u.test(paragraph) &&
      !/[.,。]$/.test(paragraph);
    if (rows) tables.push({ ...span, headerEnd: span.start + (block.grid?.hasHeader ? (rows[0]?.length ?? 0) : 0) });
    else if (isHeading)
      headings.push({ ...span, title: paragraph.replace(/\s+/g, ' '), level: -Math.round(block.size) });
    spans?.set(block, span);
    words.push(wordsOf(block, paragraph, span.start));
    text += paragraph;
  }
  const boxed = words.flat();
  return { page, text, headings, tables, ...(boxed.length > 0 && { words: boxed }) };
}

/** `spans` is filled with where each block went in its page's text. */
export function toPages(layouts: Block[][], spans?: Map<Block, Span>): ParsedPage[] {
  const lines = layouts.flat().flatMap((block) => block.lines);
  const spelling = spellingOf(lines);
  const documentSize = bodySize(lines);
  return layouts.map((blocks, index) => toPage(blocks, index + 1, spelling, documentSize, spans));
}
