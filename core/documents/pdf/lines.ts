// Joins fragments, typed or recognised, into lines.
import { cleanText } from '../clean.ts';

export type Box = [x0: number, y0: number, x1: number, y1: number];

export interface Extent {
  left: number;
  right: number;
}

/** Coordinates follow the text's own direction: x runs along a line and y down the page. */
export interface Fragment extends Extent {
  text: string;
  baseline: number;
  size: number;
  /** Quarter turns of the text on the page. */
  turn: number;
  vertical?: boolean;
  /** A space comes before it, however narrow the gap. */
  spaced?: boolean;
  /** A space was typed before it, perhaps on another line. */
  afterSpace?: boolean;
  struck?: boolean;
  /** The address of the link that ends with it. */
  link?: string;
  /** In fractions of the page, for text that a viewer cannot find by itself. */
  box?: Box;
}

export interface Line extends Fragment {
  /** In the order of reading. */
  fragments: Fragment[];
  /** Counts the rows in the order of drawing. Wide gaps cut one row into several lines. */
  row: number;
}

export const UNSPACED = /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}，：；（）！？]/u;
const RIGHT_TO_LEFT = /[\p{sc=Arabic}\p{sc=Hebrew}]/gu;
const MARKER = /^(?:[-*+•◦▪■●○‣–o☒☐☑✓\uf000-\uf0ff]|\(?(?:\d{1,3}|\p{L}|[ivx]{2,4})[.)]|\[\d{1,3}\])$/u;
const LEADER = /^[.\s]+$/;
const STRUCK = '[struck out: ';
/** That of a fraction stands on the line, under a raised numerator. */
const DENOMINATOR = /(?<=[⁰¹²³⁴-⁹]⁄)\d+/g;
/** In font sizes. */
const CELL_GAP = 0.9;
const WIDEST_INDENT = 4;

const lowered = (digits: string): string => digits.replace(/\d/g, (digit) => '₀₁₂₃₄₅₆₇₈₉'.charAt(Number(digit)));
const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;

export const overlap = (a: Extent, b: Extent): number => Math.min(a.right, b.right) - Math.max(a.left, b.left);
export const widthOf = ({ left, right }: Extent): number => right - left;

export function extentOf(parts: Extent[]): Extent {
  return {
    left: parts.reduce((least, { left }) => Math.min(least, left), Infinity),
    right: parts.reduce((most, { right }) => Math.max(most, right), -Infinity),
  };
}

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;

export function readsRightToLeft(parts: { text: string }[]): boolean {
  const all = parts.map(({ text }) => text).join('');
  const letters = count(all, RIGHT_TO_LEFT);
  return letters > 0 && letters > count(all, /\p{L}/gu) / 2;
}

/** Cuts a list before each item for which `continues` does not hold. */
export function runsOf<Item>(items: Item[], continues: (item: Item, run: Item[], last: Item) => boolean): Item[][] {
  const runs: Item[][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && continues(item, run, run.at(-1) as Item)) run.push(item);
    else runs.push([item]);
  }
  return runs;
}

function inReadingOrder(fragments: Fragment[]): Fragment[] {
  if (!readsRightToLeft(fragments)) {
    // The slack keeps an accent or a subscript in the order in which it was drawn.
    const slack = Math.min(...new Set(fragments.map(({ size }) => size))) / 2;
    return fragments.toSorted((a, b) => (Math.abs(a.left - b.left) <= slack ? 0 : a.left - b.left));
  }
  const isLeftToRight = ({ text }: Fragment) => /[\p{L}\p{N}]/u.test(text) && count(text, RIGHT_TO_LEFT) === 0;
  const fromRight = fragments.toSorted((a, b) => b.right - a.right);
  return runsOf(
    fromRight,
    (next, _, last) => isLeftToRight(next) && isLeftToRight(last) && -overlap(next, last) < CELL_GAP * last.size,
  ).flatMap((run) => run.reverse());
}

export function tidy(text: string): string {
  // Word processors draw bullets from the private area of a symbol font.
  return cleanText(text.replace(/^\s*[\uf000-\uf0ff](?=\s)/, '•'))
    .replace(/\s+/g, (space) => (space.includes('\t') ? '\t' : ' '))
    .replace(/ (?=[\u064b-\u0652])/g, '')
    .trim();
}

function isNewWord(fragment: Fragment, before: Fragment, size: number): boolean {
  const ends = [before.text.slice(-1), fragment.text.charAt(0)];
  // OCR takes each Chinese character for a word.
  if (fragment.box && ends.every((letter) => UNSPACED.test(letter))) return false;
  const changesDirection = /^\p{L}{2}$/u.test(ends.join('')) && count(ends.join(''), RIGHT_TO_LEFT) === 1;
  return fragment.spaced || changesDirection || -overlap(before, fragment) > 0.12 * size;
}

/** Takes fragments in the order of reading. A wide gap between them becomes `wideGap`. */
export function joinFragments(fragments: Fragment[], row: number, wideGap = ' '): Line {
  const main = fragments.reduce((longest, next) => (next.text.length > longest.text.length ? next : longest));
  let text = '';
  let extent = extentOf(fragments.slice(0, 1));
  let before: Fragment | undefined;
  for (const [index, fragment] of fragments.entries()) {
    const [last, next] = [fragments[index - 1], fragments[index + 1]];
    const staysStruck = (other?: Fragment) => other?.struck && -overlap(other, fragment) <= 1.5 * main.size;
    if (-overlap(extent, fragment) > 1.5 * main.size && !MARKER.test(text.trim())) text += wideGap;
    else if (before && isNewWord(fragment, before, main.size)) text += ' ';
    else if (last && last.struck !== fragment.struck && /^[\p{L}\p{N}\p{Sc}]/u.test(fragment.text)) text += ' ';
    if (fragment.struck && !staysStruck(last)) text += STRUCK;
    text += fragment.link ? `${fragment.text} (${fragment.link})` : fragment.text;
    if (fragment.struck && !staysStruck(next)) text += ']';
    extent = extentOf([extent, fragment]);
    // An accent or a subscript lies within the fragment before it.
    if (!before || overlap(before, fragment) < widthOf(fragment) || fragment.text.length > 2) before = fragment;
  }
  return { ...main, ...extent, text: tidy(text).replace(DENOMINATOR, lowered), fragments, row };
}

function cutAtGaps(row: Fragment[]): Fragment[][] {
  const ordered = inReadingOrder(row);
  const leftToRight = ordered.toSorted((a, b) => a.left - b.left);
  const parts = new Map<Fragment, number>();
  let reach = -Infinity;
  let part = 0;
  for (const [index, fragment] of leftToRight.entries()) {
    const before = leftToRight[index - 1];
    const afterMarker = index === 1 && MARKER.test(before?.text.trim() ?? '');
    const size = Math.max(fragment.size, before?.size ?? 0);
    if (fragment.left - reach > (afterMarker ? WIDEST_INDENT : CELL_GAP) * size) part++;
    parts.set(fragment, part);
    reach = Math.max(reach, fragment.right);
  }
  return [...Map.groupBy(ordered, (fragment) => parts.get(fragment)).values()];
}

/** The lines of a page in the order of drawing, each without a gap that could part two cells or columns. */
export function toLines(fragments: Fragment[]): Line[] {
  const rows = runsOf(
    fragments,
    (next, _, last) =>
      last.turn === next.turn && Math.abs(last.baseline - next.baseline) < 0.6 * Math.max(last.size, next.size),
  );
  return rows
    .flatMap((row, index) => cutAtGaps(row).map((part) => joinFragments(part, index)))
    .filter(({ text }) => text && !LEADER.test(text));
}

/** Lines that stand at one height, from the top of the page, and in each band from the left. */
export function toBands(lines: Line[]): Line[][] {
  const bands = runsOf(
    lines.toSorted((a, b) => a.baseline - b.baseline),
    (next, [first = next]) => next.baseline - first.baseline < 0.45 * Math.min(next.size, first.size),
  );
  return bands.map((band) => band.sort((a, b) => a.left - b.left));
}
