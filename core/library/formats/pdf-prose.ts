// Turns the blocks of a PDF into running text with headings.
import { startsItem } from '../sentences.ts';
import type { Block, Line } from './pdf-layout.ts';
import type { Heading, ParsedPage } from './types.ts';

const UNSPACED = /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}，：；（）]/u;
const HEADING_SCALE = 1.08;
const LONGEST_HEADING = 160;

function bodySize(lines: Line[]): number {
  const letters = new Map<number, number>();
  for (const { size, text } of lines) letters.set(Math.round(size), (letters.get(Math.round(size)) ?? 0) + text.length);
  return [...letters].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0;
}

interface Spelling {
  /** The document's own words, without the halves of those that a line's end has cut. */
  words: Set<string>;
  /** Whether its typesetter breaks words at all. */
  hyphenates: boolean;
}

function spellingOf(lines: Line[]): Spelling {
  const text = lines.map((line) => line.text).join('\n');
  const all = text.toLowerCase().match(/\p{L}+(?:-\n?\p{L}+)*/gu) ?? [];
  const words = new Set(all.filter((word) => !word.includes('\n')).flatMap((word) => [word, ...word.split('-')]));
  const cut = all.filter((word) => word.includes('\n'));
  const proven = cut.filter((word) => words.has(word.replace('-\n', '')));
  return { words, hyphenates: cut.length > lines.length / 25 || proven.length > cut.length / 4 };
}

/** Tells "retrie-val" from "open-domain" by how the document spells them elsewhere. */
function isSoftHyphen(line: string, next: string, { words, hyphenates }: Spelling): boolean {
  const head = /\p{L}+(?=-$)/u.exec(line.slice(-40))?.[0].toLowerCase();
  const tail = /^\p{Ll}+/u.exec(next)?.[0];
  if (!head || !tail || words.has(`${head}-${tail}`)) return false;
  return words.has(head + tail) || (hyphenates && !(words.has(head) && words.has(tail)));
}

/** A line was wrapped if the next line's first word would not have fitted on it. */
function wraps(line: Line, next: Line, block: Block): boolean {
  if (startsItem(next.text) || line.text.includes('\t') || next.text.includes('\t')) return false;
  if (/^\p{Ll}/u.test(next.text)) return true;
  const firstWord = /^\S{0,15}/.exec(next.text)?.[0] ?? '';
  const room =
    block.right - line.right + (/^[\p{sc=Arabic}\p{sc=Hebrew}]/u.test(line.text) ? line.left - block.left : 0);
  return line.right - line.left > 14 * line.size && room < (firstWord.length + 2) * 0.6 * line.size;
}

function paragraphOf(block: Block, spelling: Spelling): string {
  const parts = block.lines.map((line, index) => {
    const { text } = line;
    const next = block.lines[index + 1];
    if (!next) return text;
    if (!wraps(line, next, block)) return `${text}\n`;
    if (isSoftHyphen(text, next.text, spelling)) return text.slice(0, -1);
    const unspaced = UNSPACED.test(text.slice(-1)) && UNSPACED.test(next.text.charAt(0));
    return unspaced || /\S-$/.test(text) ? text : `${text} `;
  });
  return parts.join('');
}

export function toPages(layouts: Block[][]): ParsedPage[] {
  const linesOf = (blocks: Block[]): Line[] => blocks.flatMap((block) => block.lines);
  const lines = layouts.flatMap(linesOf);
  const spelling = spellingOf(lines);
  const documentSize = bodySize(lines);
  return layouts.map((blocks, index) => {
    const headings: Heading[] = [];
    let text = '';
    for (const block of blocks) {
      const paragraph = paragraphOf(block, spelling);
      if (text) text += '\n\n';
      const isHeading =
        // A stamp down the margin is large, but heads nothing.
        block.turn === blocks[Math.floor(blocks.length / 2)]?.turn &&
        block.size >= documentSize * HEADING_SCALE &&
        paragraph.length <= LONGEST_HEADING &&
        /\p{L}{2}/u.test(paragraph) &&
        !/[.,。]$/.test(paragraph);
      if (isHeading) {
        const title = paragraph.replace(/\s+/g, ' ');
        headings.push({
          start: text.length,
          end: text.length + paragraph.length,
          title,
          level: -Math.round(block.size),
        });
      }
      text += paragraph;
    }
    return { page: index + 1, text, headings };
  });
}
