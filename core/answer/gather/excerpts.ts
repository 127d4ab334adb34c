// A stage never rewrites a passage. It marks the spans that are shown, so citations keep their offsets.
import type { Excerpt, SentenceOf } from '../../learning/features.ts';
import { withHeading } from '../../text/chunk.ts';
import { type Span, splitSentences } from '../../text/sentences.ts';
import type { Evidence } from '../types.ts';
import { isRow, withHeader } from './tables.ts';

const OWN_HEADING = /^#{1,6} (.{1,150})\n/;
const GAP = '[…]';
const SHORT_LINE = /^\S.{0,40}$/gm;
const CODE = /^\s*```|[{};]\s*$/m;

export function titleOf({ heading = '', text }: Evidence): string {
  return OWN_HEADING.exec(text)?.[1] ?? heading.split('\n')[0]?.split(' › ').at(-1) ?? '';
}

export function excerptOf(passage: Evidence): Excerpt {
  return { title: titleOf(passage), text: passage.text, relevance: passage.relevance ?? 0 };
}

/** A row, a line of code, a form's field or an item of a list means little alone. */
export function staysWhole({ text }: Evidence): boolean {
  return isRow(text) || CODE.test(text) || text.includes('\t') || (text.match(SHORT_LINE)?.length ?? 0) >= 4;
}

export const spansOf = ({ shown, text }: Evidence): Span[] => shown ?? [{ start: 0, end: text.length }];

/** As a model that only reads out an answer gets it, and as the heads were trained on it. */
export function shownText(passage: Evidence): string {
  if (!passage.shown) return withHeader(passage);
  const pieces = passage.shown.map(({ start, end }) => passage.text.slice(start, end));
  const title = titleOf(passage);
  return `${title && `${title}: `}${pieces.join(' ')}`;
}

/** As a chat model reads it: under its headings, and with a mark wherever sentences were left out. */
export function quotedText(passage: Evidence): string {
  const { heading, shown, text } = passage;
  if (!shown) return withHeading(passage).trim();
  const sentences = splitSentences(text);
  const pieces = shown.map(({ start, end }, at) => {
    const last = shown[at - 1];
    const hasGap = last && sentences.some((sentence) => last.end <= sentence.start && sentence.end <= start);
    return `${hasGap ? `${GAP} ` : ''}${text.slice(start, end)}`;
  });
  return withHeading({ heading, text: (OWN_HEADING.exec(text)?.[0] ?? '') + pieces.join(' ') });
}

export type Sentence = Span & SentenceOf;

/** The shown sentences, less each passage's own heading. A passage that stays whole counts as one. */
export async function sentencesIn(
  passages: Evidence[],
  relevanceOf: (texts: string[]) => Promise<number[]>,
): Promise<Sentence[]> {
  const sentences = passages.flatMap((passage, index) => {
    const { text } = passage;
    const bodyStart = OWN_HEADING.exec(text)?.[0].length ?? 0;
    const body = splitSentences(text).filter(({ start }) => start >= bodyStart);
    const spans = staysWhole(passage) || body.length === 0 ? [{ start: 0, end: text.length }] : body;
    return spans
      .map((span, position) => ({
        ...span,
        position,
        passage: index,
        title: titleOf(passage),
        text: text.slice(span.start, span.end),
      }))
      .filter(({ start }) => !passage.shown || passage.shown.some((span) => span.start === start));
  });
  const logits = await relevanceOf(sentences.map(({ title, text }) => `${title}: ${text}`));
  return sentences.map((sentence, at) => ({ ...sentence, relevance: logits[at] as number }));
}

/** Passages take the order of their first sentence in the list. Within one, the author's order stays. */
export function showing(passages: Evidence[], list: Sentence[]): Evidence[] {
  return Array.from(
    Map.groupBy(list, ({ passage }) => passage),
    ([index, own]) => {
      const passage = passages[index] as Evidence;
      const shown = own.map(({ start, end }) => ({ start, end })).sort((a, b) => a.start - b.start);
      return staysWhole(passage) ? passage : { ...passage, shown };
    },
  );
}
