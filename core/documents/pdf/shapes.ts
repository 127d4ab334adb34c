// The straight lines and rectangles in a path, which rule tables, strike text out or cover it.
import { around } from './boxes.ts';
import { type Box, runsOf } from './lines.ts';

/** How many numbers follow each step of a path in pdf.js: move, line, cubic curve, quadratic curve, close. */
const OPERANDS = [2, 2, 6, 4, 0];
const [MOVE, LINE, CLOSE] = [0, 1, 4];
/** In points. */
const SLANT = 0.5;
const THICKEST_RULE = 3;
const WIDEST_JOINT = 2;

export interface Outline {
  /** Those that run straight across or down. */
  sides: Box[];
  isRectangle: boolean;
  /** Without its curves. */
  box: Box;
}

export function outlinesOf(path: ArrayLike<number>, [a = 1, b = 0, c = 0, d = 1, e = 0, f = 0]: number[]): Outline[] {
  const outlines: Outline[] = [];
  let outline: Outline | undefined;
  let pen = { x: 0, y: 0 };
  let start = pen;
  for (let at = 0; at < path.length; ) {
    const step = path[at] as number;
    at += 1 + (OPERANDS[step] ?? 0);
    const x = path[at - 2] as number;
    const y = path[at - 1] as number;
    const to = step === CLOSE ? start : { x: a * x + c * y + e, y: b * x + d * y + f };
    if (step === MOVE || !outline) {
      start = to;
      outline = { sides: [], isRectangle: true, box: [to.x, to.y, to.x, to.y] };
      outlines.push(outline);
    } else if (step !== LINE && step !== CLOSE) outline.isRectangle = false;
    else if (to.x !== pen.x || to.y !== pen.y) {
      const side: Box = [Math.min(pen.x, to.x), Math.min(pen.y, to.y), Math.max(pen.x, to.x), Math.max(pen.y, to.y)];
      const isStraight = Math.min(side[2] - side[0], side[3] - side[1]) < SLANT;
      if (isStraight) outline.sides.push(side);
      outline.isRectangle &&= isStraight && outline.sides.length <= 4;
      outline.box = around(outline.box, side);
    }
    pen = to;
  }
  return outlines.filter(({ sides, isRectangle }) => sides.length > 0 || !isRectangle);
}

export const isThin = ([x0, y0, x1, y1]: Box): boolean => Math.min(x1 - x0, y1 - y0) <= THICKEST_RULE;

/** A line that runs from `from` to `to`, at the height `at` or as far from the left. */
export interface Rule {
  at: number;
  from: number;
  to: number;
}

export interface Rules {
  across: Rule[];
  down: Rule[];
}

export const crosses = ({ from, to }: Rule, position: number): boolean => position > from && position < to;

/** Those that touch a box. */
export function rulesIn({ across, down }: Rules, [x0, y0, x1, y1]: Box): Rules {
  return {
    across: across.filter(({ at, from, to }) => at > y0 && at < y1 && to > x0 && from < x1),
    down: down.filter(({ at, from, to }) => at > x0 && at < x1 && to > y0 && from < y1),
  };
}

/** Tables are often ruled one cell at a time. */
function joined(rules: Rule[]): Rule[] {
  const levels = runsOf(
    rules.sort((a, b) => a.at - b.at),
    (next, [first = next]) => next.at - first.at < SLANT,
  );
  return levels.flatMap((level) => {
    const whole: Rule[] = [];
    for (const rule of level.sort((a, b) => a.from - b.from)) {
      const last = whole.at(-1);
      if (last && rule.from - last.to < WIDEST_JOINT) last.to = Math.max(last.to, rule.to);
      else whole.push(rule);
    }
    return whole;
  });
}

export function toRules(boxes: Box[]): Rules {
  const rules: Rules = { across: [], down: [] };
  for (const [x0, y0, x1, y1] of boxes) {
    if (x1 - x0 > y1 - y0) rules.across.push({ at: (y0 + y1) / 2, from: x0, to: x1 });
    else rules.down.push({ at: (x0 + x1) / 2, from: y0, to: y1 });
  }
  return { across: joined(rules.across), down: joined(rules.down) };
}

/** The rules as they lie for text that is turned by `turn` quarters. */
export function turnRules({ across, down }: Rules, turn: number): Rules {
  if (turn === 0) return { across, down };
  const turned = {
    across: down.map(({ at, from, to }) => ({ at, from: -to, to: -from })),
    down: across.map((rule) => ({ ...rule, at: -rule.at })),
  };
  return turnRules(turned, turn - 1);
}
