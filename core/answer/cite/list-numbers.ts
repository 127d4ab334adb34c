// Finds the numbers of a reply's lists, which are neither the end of a sentence nor a claim about a number.
import type { Span } from '../../text/sentences.ts';

const NUMBER = /(?<=^|[\s>])(?:\*\*|\()?(\d{1,3})[.)](?:\*\*)?(?=[ \t]+\S)/g;
const OPENS_LINE = /(?:^|\n)[ \t>*+#-]*$/;
const OPENS_CLAUSE = /[:：.!?]\s+$/;

/** In order. A list may run on in one line: there it starts at 1, and each number is one more than the last. */
export function listNumbers(text: string): Span[] {
  const candidates = [...text.matchAll(NUMBER)].map(({ 0: match, 1: digits, index: start }) => ({
    ...{ start, end: start + match.length },
    value: Number(digits),
    before: text.slice(Math.max(0, start - 40), start),
  }));
  const found: typeof candidates = [];
  for (const candidate of candidates) {
    const { value, before, start } = candidate;
    const last = found.at(-1);
    const runsOn = last?.value === value - 1 && !text.slice(last.end, start).includes('\n');
    const begins = value === 1 && OPENS_CLAUSE.test(before);
    // In a list of whole lines, "see step 2. Then" is no item.
    const hasOwnLine = (): boolean =>
      candidates.some((other) => other.start > start && other.value === value && OPENS_LINE.test(other.before));
    if (OPENS_LINE.test(before) || begins || (runsOn && !hasOwnLine())) found.push(candidate);
  }
  return found.map(({ start, end }) => ({ start, end }));
}
