// Finds the code and the maths in Markdown, where brackets and full stops are not the prose's.

export interface Literal {
  kind: 'fenced' | 'indented' | 'display-maths' | 'code' | 'maths';
  start: number;
  end: number;
}

const ITEM = /^[ \t>]*(?:[-*+]|\d{1,9}[.)])[ \t]/;
const FENCE = /^[ \t>]*(?:(?:[-*+]|\d{1,9}[.)])[ \t]+)?(`{3,}(?![^`]*`)|~{3,})/;
const INDENTED = /^(?: {4}|\t)/;

/** `orCut` is what may stand for a closing mark. A dollar before a digit opens maths only if another closes it. */
const inlinePattern = (orCut: string): RegExp =>
  new RegExp(
    [
      /\\[\\`$]/.source,
      `(?<code>(?<!\`)(?<ticks>\`+)(?!\`).*?(?:(?<!\`)\\k<ticks>(?!\`)${orCut}))`,
      String.raw`(?<display>\$\$(?:.|\n(?!\n))*?(?:\$\$${orCut})|\\\[(?:\\[^[]|[^\\\n]|\n(?!\n))*?(?:\\\]${orCut}))`,
      String.raw`(?<maths>\\\((?:\\[^(\n]|[^\\\n])*?(?:\\\)${orCut})|(?<!\w)\$(?:[^\s$][^$\n]*?(?<!\s)\$(?!\d)|[a-z\\([{][^$\n]*(?:(?!)${orCut})))`,
    ].join('|'),
    'gi',
  );
const [WHOLE, UNFINISHED] = [inlinePattern(''), inlinePattern('|$')];

export function closesFence(line: string, fence: string): boolean {
  const mark = line.replace(/^[ \t>]*/, '').trimEnd();
  return mark.startsWith(fence) && /^(.)\1*$/.test(mark);
}

function codeBlocks(text: string): Literal[] {
  const blocks: Literal[] = [];
  let fence: string | undefined;
  let [start, inList, afterBlank, inIndented] = [0, false, true, false];
  for (const line of text.split('\n')) {
    const end = start + line.length;
    const last = blocks.at(-1);
    const isBlank = !line.trim();
    if (last && (fence || (inIndented && !isBlank && INDENTED.test(line)))) {
      last.end = end;
      if (fence && closesFence(line, fence)) fence = undefined;
    } else if (!isBlank) {
      fence = FENCE.exec(line)?.[1];
      inIndented = !fence && afterBlank && !inList && INDENTED.test(line);
      if (fence || inIndented) blocks.push({ kind: fence ? 'fenced' : 'indented', start, end });
      if (!inIndented) inList = ITEM.test(line) || (inList && (!afterBlank || /^\s/.test(line)));
    }
    afterBlank = isBlank;
    start = end + 1;
  }
  return blocks;
}

/** Replaces each stretch by spaces, so that offsets and lines hold. The stretches are in order. */
export function blankOut(text: string, stretches: { start: number; end: number }[]): string {
  const pieces = stretches.map(
    ({ start, end }, index) =>
      text.slice(stretches[index - 1]?.end ?? 0, start) + text.slice(start, end).replace(/[^\n]/g, ' '),
  );
  return pieces.join('') + text.slice(stretches.at(-1)?.end ?? 0);
}

/** In order. In an unfinished text, what has been opened runs to the end. */
export function findLiterals(text: string, isUnfinished = false): Literal[] {
  const blocks = codeBlocks(text);
  const matches = blankOut(text, blocks).matchAll(isUnfinished ? UNFINISHED : WHOLE);
  const inline = [...matches].flatMap(({ 0: match, index: start, groups = {} }): Literal[] => {
    const kind = groups.code ? 'code' : groups.display ? 'display-maths' : groups.maths ? 'maths' : undefined;
    const end = start + match.length;
    const spansBlock = text.slice(start, end) !== match;
    return kind && !spansBlock ? [{ kind, start, end }] : [];
  });
  return [...blocks, ...inline].sort((a, b) => a.start - b.start);
}

export function isBlock({ kind }: Literal): boolean {
  return kind !== 'code' && kind !== 'maths';
}
