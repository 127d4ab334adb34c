// The pieces of text that a page holds, in one system of coordinates whatever way the page or the text is turned.
import { normalizeUnicode, type PageViewport, Util } from 'pdfjs-dist/legacy/build/pdf.mjs';
import type { TextItem } from 'pdfjs-dist/types/src/display/api.js';
import { type Box, type Fragment, UNSPACED } from './lines.ts';

/** Shapes of a letter that nobody types: Kangxi radicals, Arabic and Hebrew presentation forms, vertical marks. */
const SHAPES = /[\u2f00-\u2fdf\ufb1d-\ufdff\ufe10-\ufe19\ufe30-\ufe48\ufe70-\ufefc]+/g;
const DOWNWARDS = 3;
const COSINES = [1, 0, -1, 0];

const axes = (turn: number) => ({ cos: COSINES[turn] ?? 1, sin: COSINES[(turn + 3) % 4] ?? 0 });

function plainLetters(text: string): string {
  // Of upright brackets and stops, the wide forms are meant.
  const widen = (mark: string) => String.fromCharCode(mark.charCodeAt(0) + 0xfee0);
  return normalizeUnicode(text).replace(SHAPES, (shapes: string) =>
    shapes.normalize('NFKC').replace(/[(),:;!?]/g, widen),
  );
}

function toFragment({ str, transform, width, height, dir }: TextItem, viewport: PageViewport): Fragment {
  const [a = 1, b = 0, c = 0, d = 1, x = 0, y = 0] = Util.transform(viewport.transform, transform) as number[];
  const vertical = dir === 'ttb';
  const turn = (Math.round(Math.atan2(-b, a) / (Math.PI / 2)) + (vertical ? DOWNWARDS : 4)) % 4;
  const { cos, sin } = axes(turn);
  const left = x * cos - y * sin;
  return {
    text: plainLetters(str),
    left,
    right: left + Math.abs(vertical ? height : width) * viewport.userUnit,
    baseline: x * sin + y * cos,
    size: Math.hypot(c, d) || 1,
    turn,
    vertical,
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

export function toFragments(items: TextItem[], viewport: PageViewport): Fragment[] {
  const fragments: Fragment[] = [];
  let spaced = false;
  for (const item of items) {
    if (!item.str.trim()) {
      spaced ||= item.str !== '';
      continue;
    }
    const fragment = toFragment(item, viewport);
    const last = fragments.at(-1);
    fragment.spaced = spaced && last && fragment.left > last.left && item.dir !== 'rtl';
    fragments.push(fragment);
    spaced = false;
  }
  return turnStacks(fragments);
}

/** Where a fragment stands on the page as it is shown, in points. */
export function boundsOf({ left, right, baseline, size, turn }: Fragment): Box {
  const { cos, sin } = axes(turn);
  const [top, bottom] = [baseline - size, baseline + size * 0.3];
  const xs = [left * cos + top * sin, right * cos + bottom * sin];
  const ys = [top * cos - left * sin, bottom * cos - right * sin];
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}
