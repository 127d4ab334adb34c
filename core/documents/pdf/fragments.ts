// The pieces of text that a page holds, in one system of coordinates whatever way the page or the text is turned.
import { normalizeUnicode } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { withFractions } from './fractions.ts';
import { type Box, type Fragment, UNSPACED } from './lines.ts';
import { type Glyph, gapAfter, riseAfter } from './pen.ts';
import { withDropCapitals, withScripts } from './scripts.ts';
import type { Rule } from './shapes.ts';

/** Shapes of a letter that nobody types: Kangxi radicals, Arabic and Hebrew presentation forms, vertical marks. */
const SHAPES = /[\u2f00-\u2fdf\ufb1d-\ufdff\ufe10-\ufe19\ufe30-\ufe48\ufe70-\ufefc]+/g;
const RIGHT_TO_LEFT = /[\u0590-\u065f\u066e-\u06ef\u06fa-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;
/** In font sizes. */
const GAP = { overprinted: -0.2, typedSpace: 0.03, space: 0.102, placedApart: 0.35, apart: 0.6 };
const OFF_LINE = 0.15;
const DOWNWARDS = 3;
const COSINES = [1, 0, -1, 0];

const axes = (turn: number) => ({ cos: COSINES[turn] ?? 1, sin: COSINES[(turn + 3) % 4] ?? 0 });

function plainLetters(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  // Of upright brackets and stops, the wide forms are meant.
  const widen = (mark: string) => String.fromCharCode(mark.charCodeAt(0) + 0xfee0);
  // The sign for micro stays what it is.
  return text
    .replace(/[^µ]+/g, normalizeUnicode)
    .replace(SHAPES, (shapes: string) => shapes.normalize('NFKC').replace(/[(),:;!?]/g, widen));
}

/** A vowel sign or an accent, which takes no room on the line. */
const isMark = ({ text }: Glyph): boolean => text >= '\u0300' && /^\p{Mn}+$/u.test(text);

function isSpaced(last: Glyph, next: Glyph): boolean {
  return gapAfter(last, next) > (next.spaced ? GAP.typedSpace : GAP.space) * last.style.size;
}

function goesOn(last: Glyph, next: Glyph): boolean {
  const { size, dx, dy, font } = last.style;
  const { style } = next;
  const gap = gapAfter(last, next) / size;
  return (
    gap >= GAP.overprinted &&
    gap <= (last.style === style || next.spaced ? GAP.apart : GAP.placedApart) &&
    Math.abs(riseAfter(last, next)) <= OFF_LINE * size &&
    Math.abs(style.size - size) < 0.02 * size &&
    dx * style.dx + dy * style.dy > 0.9 &&
    ((font === style.font && size === style.size) || !isSpaced(last, next)) &&
    last.struck === next.struck &&
    !last.link
  );
}

/** Glyphs are drawn from the left. Numbers and Latin words within right-to-left text are typed that way too. */
function inOrderOfTyping(pieces: string[]): string {
  const kinds = pieces
    .map((piece) =>
      RIGHT_TO_LEFT.test(piece)
        ? 'R'
        : /\p{L}/u.test(piece)
          ? 'L'
          : /\p{N}/u.test(piece)
            ? '1'
            : /[.,:/-]/.test(piece)
              ? '.'
              : piece === '%'
                ? '%'
                : ' ',
    )
    .join('');
  const isMostlyLatin = kinds.replace(/[^R]/g, '').length < 0.3 * kinds.length && kinds.includes('L');
  const fromRight = (start: number, stretch: string): string =>
    [...stretch.matchAll(/L(?:[^R]*[L1])?|%?1(?:\.?1)*%?|./g)]
      .map(({ index, 0: { length } }) => pieces.slice(start + index, start + index + length).join(''))
      .reverse()
      .join('');
  if (!isMostlyLatin) return fromRight(0, kinds);
  return [...kinds.matchAll(/R(?:[^L]*R)?|./g)].map(({ index, 0: stretch }) => fromRight(index, stretch)).join('');
}

interface Run {
  first: Glyph;
  /** The last that is no mark. */
  last: Glyph;
  pieces: string[];
  spaced: boolean;
}

function toRuns(glyphs: Glyph[]): Run[] {
  const runs: Run[] = [];
  let run: Run | undefined;
  /** Right to left, a mark is drawn before its letter, and so after the space that ends its word. */
  let early = '';
  for (const glyph of glyphs) {
    if (isMark(glyph) && glyph.spaced && RIGHT_TO_LEFT.test(glyph.text)) {
      early += glyph.text;
      continue;
    }
    const text = glyph.text + early;
    early = '';
    if (run && isMark(glyph) && Math.abs(gapAfter(run.last, glyph)) < 2 * glyph.style.size) run.pieces.push(text);
    else if (run && goesOn(run.last, glyph)) {
      if (isSpaced(run.last, glyph)) run.pieces.push(' ');
      run.pieces.push(text);
      run.last = glyph;
    } else {
      run = { first: glyph, last: glyph, pieces: [text], spaced: run !== undefined && isSpaced(run.last, glyph) };
      runs.push(run);
    }
  }
  return runs;
}

function toFragment({ first, last, pieces, spaced }: Run): Fragment {
  const { x, y, struck } = first;
  const { dx, dy, size, font } = first.style;
  const turn = (Math.round(Math.atan2(-dy, dx) / (Math.PI / 2)) + 4) % 4;
  const { cos, sin } = axes(turn);
  const left = x * cos - y * sin;
  const drawn = pieces.join('');
  const isFromRight = RIGHT_TO_LEFT.test(drawn);
  return {
    text: plainLetters(isFromRight ? inOrderOfTyping(pieces) : drawn),
    left,
    right: left + first.width + gapAfter(first, last) + last.width,
    baseline: x * sin + y * cos,
    size,
    turn,
    vertical: font.vertical,
    spaced: spaced && !isFromRight,
    afterSpace: first.spaced,
    struck,
    link: last.link,
  };
}

function standsUnder(upper: Fragment, lower: Fragment): boolean {
  const step = (lower.baseline - upper.baseline) / upper.size;
  return (
    step > 0.5 &&
    step < 1.25 &&
    Math.abs(upper.left - lower.left) < upper.size * 0.7 &&
    [upper, lower].every(({ text, turn }) => turn === 0 && text.length === 1 && UNSPACED.test(text))
  );
}

/** Some programs write vertically by placing upright characters one under another. */
function turnStacks(fragments: Fragment[]): Fragment[] {
  const stacks: [Fragment, ...Fragment[]][] = [];
  for (const fragment of fragments) {
    const stack = stacks.at(-1);
    if (stack && standsUnder(stack.at(-1) as Fragment, fragment)) stack.push(fragment);
    else stacks.push([fragment]);
  }
  return stacks.flatMap((stack) => {
    if (stack.length < 3) return stack;
    const { left, baseline, size } = stack[0];
    const text = stack.map((character) => character.text).join('');
    const right = (stack.at(-1) as Fragment).baseline;
    return { text, left: baseline - size, right, baseline: -left, size, turn: DOWNWARDS, vertical: true };
  });
}

export function toFragments(glyphs: Glyph[], bars: Rule[] = []): Fragment[] {
  const drawn = turnStacks(toRuns(glyphs).map(toFragment));
  return withScripts(withDropCapitals(withFractions(drawn, bars)));
}

/** Where a fragment stands on the page as it is shown, in points. */
export function boundsOf({ left, right, baseline, size, turn }: Fragment): Box {
  const { cos, sin } = axes(turn);
  const [top, bottom] = [baseline - size, baseline + size * 0.3];
  const xs = [left * cos + top * sin, right * cos + bottom * sin];
  const ys = [top * cos - left * sin, bottom * cos - right * sin];
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}
