// The words that belong to a figure: its caption, what is written in it, and what the text says of it.
import { splitSentences } from '../../text/sentences.ts';

const NAME =
  '(?:Fig(?:ure|ura)?|Chart|Diagram|Exhibit|Graph|Illustration|Map|Photo|Plate|Abb(?:ildung)?|Рис(?:унок)?|[图図圖])';
const NUMBER = String.raw`(?:[A-Z][.-]?)?\d+(?:[.–-]\d+)*`;
const LABEL = new RegExp(String.raw`(?<![A-Za-z])(${NAME})\.?\s*(${NUMBER})`, 'giu');
/** "Figure 2 shows" opens a sentence, and not a caption. */
const AFTER_LABEL = /^[a-z]?(?:\s*$|\s*[.:|–—-]|\s+[^\p{Ll}\s(]|[\p{sc=Han}])/u;

const LONGEST = { caption: 400, inside: 800, nearby: 300 };
const FEWEST_SCANNED_WORDS = 40;
const WORDS_IN_PROSE_LINE = 7;

/** "Fig. 2" and "FIGURE 2" are the same. */
const keyOf = ([, name = '', number]: RegExpMatchArray): string => `${name.slice(0, 3).toLowerCase()} ${number}`;

export const labelsIn = (text: string): string[] => Array.from(text.matchAll(LABEL), keyOf);

/** The label with which a caption opens. Nothing for other text. */
export function captionLabel(text: string): string | undefined {
  const opening = text.slice(0, 40).trimStart();
  const [match] = opening.matchAll(LABEL);
  const isCaption = match?.index === 0 && !/^\p{Ll}/u.test(opening) && AFTER_LABEL.test(opening.slice(match[0].length));
  return isCaption ? keyOf(match) : undefined;
}

const clip = (text: string, length: number): string => text.replace(/\s+/g, ' ').trim().slice(0, length).toWellFormed();

/** The sentences of `text` that refer to a caption's figure. */
export function mentionsOf(caption: string, text: string): string {
  const label = captionLabel(caption);
  if (!label) return '';
  return text
    .split('\n')
    .filter((line) => labelsIn(line).includes(label) && !line.includes(caption.slice(0, 20)))
    .flatMap((line) => splitSentences(line).map(({ start, end }) => line.slice(start, end)))
    .filter((sentence) => labelsIn(sentence).includes(label))
    .join(' ');
}

export function describeFigure(words: Record<keyof typeof LONGEST, string>): { caption: string; description: string } {
  const caption = clip(words.caption, LONGEST.caption);
  const parts = [caption, clip(words.inside, LONGEST.inside), clip(words.nearby, LONGEST.nearby)];
  return { caption, description: parts.filter(Boolean).join('\n') };
}

/** Whether the lines read in a picture make it a scan of text. One that fills a page may also be a form, or a short note. */
export function isScanOfText(lines: string[], fillsPage = false): boolean {
  const counts = lines.map((line) => line.match(/[\p{sc=Han}]|\p{L}{2,}/gu)?.length ?? 0);
  const total = (some: number[]): number => some.reduce((sum, count) => sum + count, 0);
  const inProse = total(counts.filter((count) => count >= WORDS_IN_PROSE_LINE));
  const [isLong, isProse] = [total(counts) >= FEWEST_SCANNED_WORDS, 2 * inProse > total(counts)];
  return fillsPage ? isLong || isProse : isLong && isProse;
}
