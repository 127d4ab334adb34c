// Finds maths before Markdown is parsed, because the signs of TeX would be read as lists, headings and table cells.

export interface Formula {
  start: number;
  end: number;
  tex: string;
  display: boolean;
}

/** Stands for each letter of code or of an address, in which nothing is maths or emphasis. */
export const HIDDEN = '\0';
/** Stands for each letter of a formula. Markdown takes it for a letter, so emphasis around a formula holds. */
const MASK = '\ue000';

const WITHIN_PARAGRAPH = String.raw`(?:(?!\n[ \t\r>]*\n)[^])+?`;
const FORMULA = new RegExp(
  [
    String.raw`\$\$(?<dollars>${WITHIN_PARAGRAPH})\$\$`,
    String.raw`\\\[(?<brackets>${WITHIN_PARAGRAPH})\\\]`,
    String.raw`\\\((?<parentheses>[^\n\0]+?)\\\)`,
    String.raw`(?<![\w$])\$(?<dollar>(?:\\.|[^$\n\0\\])+)\$(?![\w$])`,
    // Consumed, so that an escaped dollar or backslash opens nothing.
    String.raw`\\[\\$]`,
  ].join('|'),
  'g',
);

/** Whether what stands between two single dollars is the text between two prices. */
function isAboutMoney(inside: string, before: string, after: string): boolean {
  const padded = /^\s/.test(inside);
  if (padded !== /\s$/.test(inside) || !inside.trim()) return true;
  if (/[\\^_={]/.test(inside)) return false;
  const followsAmount = padded && (/\d ?$/.test(before) || /^ \d/.test(after));
  return followsAmount || /^ ?\d.*(?:\s[a-z]{2}|\||\*\*)/i.test(inside) || /\s[a-z]{3,}\s/i.test(inside);
}

/** `prose` is `text` with its code hidden. */
export function findFormulas(text: string, prose: string): Formula[] {
  const formulas: Formula[] = [];
  const pattern = new RegExp(FORMULA);
  for (let match = pattern.exec(prose); match; match = pattern.exec(prose)) {
    const { dollars, brackets, parentheses, dollar } = match.groups ?? {};
    if (!(dollars ?? brackets ?? parentheses ?? dollar)) continue;
    const [start, end] = [match.index, pattern.lastIndex];
    const isMoney =
      dollar && isAboutMoney(dollar, prose.slice(Math.max(0, start - 2), start), prose.slice(end, end + 2));
    // Markdown's own way to write "[1]" or "[sic]".
    const isEscape = brackets && /^(?:\d+|[a-z][a-z ]{2,})$/i.test(brackets);
    if (isMoney || isEscape) {
      pattern.lastIndex = start + 1;
      continue;
    }
    const edge = dollar ? 1 : 2;
    const isQuoted = /^[ \t]*>/.test(prose.slice(prose.lastIndexOf('\n', start) + 1, start));
    const tex = text.slice(start + edge, end - edge);
    formulas.push({
      start,
      end,
      tex: isQuoted ? tex.replace(/\n[ \t]*>[ \t>]*/g, '\n') : tex,
      display: Boolean(dollars ?? brackets),
    });
  }
  return formulas;
}

/** Overwrites ranges, which are in order, and keeps every offset. */
export function overwrite(text: string, ranges: { start: number; end: number }[], letter = MASK): string {
  let result = '';
  for (const { start, end } of ranges) result += text.slice(result.length, start) + letter.repeat(end - start);
  return result + text.slice(result.length);
}
