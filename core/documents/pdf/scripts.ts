// Letters that stand off their line: footnote marks, powers, indices and drop capitals.
import { type Box, type Fragment, overlap } from './lines.ts';

const PLAIN = '0123456789+-−–=()';
const tableOf = (from: string, to: string) => new Map([...from].map((plain, index) => [plain, to.charAt(index)]));
const RAISED = tableOf(`${PLAIN}abcdefghijklmnoprstuvwxyz`, '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ');
const LOWERED = tableOf(PLAIN, '₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎');
const LONGEST_SCRIPT = 24;
const PHRASE = /\p{L}{2} | \p{L}{2}/u;
/** In sizes of the text beside it. */
const LEAST_RISE = 0.15;
const LEAST_DROP = 0.08;
const FURTHEST = 0.7;
const DROP_CAPITAL = 1.7;
/** In points. */
const STRIP = 12;

/** Finds the fragments that touch a box, with their baselines in it or a little outside. */
function indexByHeight(fragments: Fragment[]): (box: Box) => Fragment[] {
  const strips = Map.groupBy(fragments, ({ baseline }) => Math.floor(baseline / STRIP));
  return ([left, top, right, bottom]) => {
    const found: Fragment[] = [];
    const first = Math.floor(top / STRIP);
    for (let strip = first; strip <= Math.min(bottom / STRIP, first + 50); strip++) {
      for (const fragment of strips.get(strip) ?? []) {
        if (fragment.left < right && fragment.right > left) found.push(fragment);
      }
    }
    return found;
  };
}

function isScriptOf(script: Fragment, base: Fragment): boolean {
  const gap = -overlap(script, base) / base.size;
  // Only a footnote's mark may stand a space away. Other small text there is merely aligned another way.
  if (gap > (script.text.length <= 2 && script.baseline < base.baseline - 0.25 * base.size ? 0.4 : 0.2)) return false;
  if (gap < -0.25 || base.turn !== script.turn || base.vertical) return false;
  const rise = (base.baseline - script.baseline) / base.size;
  const scale = script.size / base.size;
  if (rise > FURTHEST || rise < -0.5 || scale < 0.35 || scale > 1.02) return false;
  if (scale < 0.9) return rise > LEAST_RISE || rise < -LEAST_DROP;
  // At full size, only the order tells the power from its base.
  return Math.abs(rise) > LEAST_RISE && gap < 0.12 && script.left > base.left && /^[-−+]?\d{1,3}$/.test(script.text);
}

/** Letters alone, as in "1st", change no number and are found better as they are. */
function spell({ text, baseline }: Fragment, base: Fragment): string {
  const table = baseline < base.baseline ? RAISED : LOWERED;
  const isMark = /\d/.test(text) || /^[-−–+]$/.test(text) || (/^[a-z]$/.test(text) && /\d$/.test(base.text));
  return isMark ? [...text].map((character) => table.get(character) ?? character).join('') : text;
}

/** `moves` says beside which fragment each of some others belongs, in whatever order they were drawn. */
function moved(fragments: Fragment[], moves: Map<Fragment, Fragment>): Fragment[] {
  if (moves.size === 0) return fragments;
  const guests = Map.groupBy(moves.keys(), (guest) => moves.get(guest));
  const withGuests = (host: Fragment): Fragment[] =>
    [host, ...(guests.get(host) ?? []).flatMap(withGuests)].sort((a, b) => a.left - b.left);
  return fragments.filter((fragment) => !moves.has(fragment)).flatMap(withGuests);
}

/** Puts raised and lowered figures on their line, in characters that keep them apart from the number before them. */
export function withScripts(fragments: Fragment[]): Fragment[] {
  const between = indexByHeight(fragments);
  const bases = new Map<Fragment, Fragment>();
  const rootOf = (fragment: Fragment): Fragment =>
    bases.has(fragment) ? rootOf(bases.get(fragment) as Fragment) : fragment;
  const short = fragments.filter(
    ({ text, vertical }) => text.length <= LONGEST_SCRIPT && !vertical && !PHRASE.test(text),
  );
  for (const script of short.sort((a, b) => a.left - b.left)) {
    const { left, right, baseline, size } = script;
    const near = between([left - size, baseline - size, right + size, baseline + 2 * size]).filter((base) =>
      isScriptOf(script, base),
    );
    // What follows a script is back on the line, and no script of it.
    if (near.some((base) => bases.has(base) && Math.abs(rootOf(base).baseline - baseline) < 0.05 * size)) continue;
    const base = near.find((other) => other.left < left) ?? near[0];
    if (base && rootOf(base) !== script) bases.set(script, base);
  }
  const texts = [...bases].map(([script, base]) => spell(script, base));
  for (const [index, script] of [...bases.keys()].entries()) {
    const { baseline, size } = rootOf(script);
    Object.assign(script, { text: texts[index], baseline, size });
  }
  return moved(fragments, bases);
}

/** Puts a large first letter before the first of the lines that stand beside it. */
export function withDropCapitals(fragments: Fragment[]): Fragment[] {
  const capitals = fragments.filter(({ text, vertical }) => /^["“‘«„]?\p{Lu}\p{M}?['’]?$/u.test(text) && !vertical);
  if (capitals.length === 0) return fragments;
  const between = indexByHeight(fragments);
  const moves = new Map<Fragment, Fragment>();
  for (const capital of capitals) {
    const [top, bottom] = [capital.baseline - 0.9 * capital.size, capital.baseline + 0.1 * capital.size];
    const [first] = between([capital.left, top, capital.right + capital.size, bottom])
      .filter(({ turn, size }) => turn === capital.turn && size * DROP_CAPITAL < capital.size)
      .filter(({ baseline }) => baseline > top && baseline < bottom)
      .filter(({ left, size }) => left > capital.right - size && left < capital.right + 1.5 * size)
      .sort((a, b) => a.baseline - b.baseline);
    if (!first || capital.baseline - first.baseline < first.size / 2) continue;
    if (!/^(?:\p{Ll}|\p{Lu}+(?!\p{L})|['’])/u.test(first.text) || moves.has(first)) continue;
    // "A" and "I" may be words of their own, which only a typed space tells.
    first.spaced = first.afterSpace && /[AIOEYÀÈ]$/.test(capital.text);
    Object.assign(capital, { baseline: first.baseline, size: first.size, right: first.left });
    moves.set(capital, first);
  }
  return moved(fragments, moves);
}
