import { toPage } from '../blocks.ts';
import { cleanText, withoutFence, withoutInlineFiles } from '../clean.ts';
import { gridBlocks } from '../tables.ts';
import type { Parsed, Source } from '../types.ts';
import { decodeText } from './encoding.ts';

/** In the order that breaks a tie: a comma may also be a decimal mark. */
const SEPARATORS = ['\t', ';', '|', ','];
/** These occur within values too often to count unless every row agrees. */
const RARE_SEPARATORS = ['^', '~', ':'];
const SAMPLE_CHARACTERS = 262_144;
const SAMPLE_ROWS = 100;

/**
 * RFC 4180, except that a quote which does not close at the end of its field is text. Strict readers stop there,
 * and lenient ones swallow the rows that follow.
 */
function* rowsOf(text: string, separator: string): Generator<string[]> {
  const mark = `\\u{${separator.codePointAt(0)?.toString(16)}}`;
  const field = new RegExp(`(?: *"([^"]*(?:""[^"]*)*)" *|([^${mark}\\n]*))(${mark}|\\n|$)`, 'uy');
  let row: string[] = [];
  for (let match = field.exec(text); match; match = field.exec(text)) {
    const [, quoted, plain = '', end] = match;
    row.push(quoted?.replaceAll('""', '"') ?? plain);
    if (end === separator) continue;
    yield row;
    if (!end) return;
    row = [];
  }
}

/** How much the sample looks like a table under this separator: 0 for not at all, 1 for rows of one width. */
function regularity(sample: string, separator: string): number {
  const widths = rowsOf(sample, separator)
    .filter((row) => row.some((cell) => cell.trim()))
    .take(SAMPLE_ROWS)
    .map((row) => row.length)
    .toArray();
  const split = widths.filter((width) => width > 1);
  const usual = Math.max(0, ...split.map((width) => split.filter((other) => other === width).length));
  return (usual + split.length) / (2 * widths.length || 1);
}

function guessSeparator(sample: string): string {
  const scores = SEPARATORS.map((separator) => regularity(sample, separator));
  const best = Math.max(...scores);
  const rare = best < 0.5 && RARE_SEPARATORS.find((separator) => regularity(sample, separator) === 1);
  // A single column is left whole, whatever commas it holds.
  return rare || (best > 0.25 && SEPARATORS[scores.indexOf(best)]) || '\t';
}

export function parseCsv({ bytes, encoding: chosen }: Source): Parsed {
  const { text: decoded, encoding, note } = decodeText(bytes, { chosen });
  const text = withoutFence(cleanText(withoutInlineFiles(decoded)));
  const [hint = '', named] = /^"?sep=(.)"?\n/i.exec(text) ?? [];
  const rows = rowsOf(text.slice(hint.length), named ?? guessSeparator(text.slice(0, SAMPLE_CHARACTERS)));
  return { pages: [toPage(gridBlocks(rows))], notes: note ? [note] : [], encoding };
}
