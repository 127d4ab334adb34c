import { unsupportedSentences } from '../core/answer/cite/citations.ts';
import type { Answer, StoredPassage } from '../core/app/api.ts';
import { emptyStats } from '../core/engine/stats.ts';
import { figureContent } from '../core/library/figures.ts';
import { storedPassages } from '../core/search/passages.ts';
import type { Database } from '../core/store/database.ts';
import { describeStats, inLine, notice, oneLine, print } from './terminal.ts';

const CLOSEST = 3;

function closestOf(db: Database, { abstained, why = [] }: Answer): StoredPassage[] {
  const found = (abstained && why.find(({ stage }) => stage === 'search')?.kept) || [];
  return storedPassages(
    db,
    found.slice(0, CLOSEST).map(({ chunkId }) => chunkId),
  );
}

const SEEN = { viewed: 'viewed', read: 'read from its text' };

function figuresOf(db: Database, { figures = [] }: Answer) {
  return figures.map(({ id, file, page, box, seen }) => ({
    file,
    page,
    caption: figureContent(db, id)?.caption ?? '',
    box,
    seen,
  }));
}

export function answerJson(db: Database, answer: Answer): object {
  const {
    text,
    reasoning,
    abstained,
    citations,
    stats = emptyStats(),
    notes,
    timeline,
    model,
    context,
    why,
    answeredBy,
  } = answer;
  return {
    answer: text,
    abstained,
    citations: citations.map(({ number, file, page, quote, start, end }) => ({
      number,
      file,
      page,
      quote,
      start,
      end,
    })),
    ...{ stats, notes, timeline, model, reasoning, context, why, answeredBy },
    figures: figuresOf(db, answer),
    closest: closestOf(db, answer).map(({ file, page, text: quote }) => ({ file, page, quote })),
    unsupported: unsupportedSentences(answer),
  };
}

export function printAnswer(db: Database, answer: Answer, showsWhy = false): void {
  const { text, citations, notes, stats, answeredBy, why = [] } = answer;
  print(text.trimEnd());
  for (const { number, file, page, quote } of citations) {
    print(`\n[${number}] ${inLine(file)}, page ${page}`);
    if (stats || answeredBy) print(`    “${oneLine(quote)}”`);
  }
  for (const { file, page, caption, seen } of figuresOf(db, answer)) {
    print(`\nFigure (${SEEN[seen]}): ${inLine(file)}, page ${page}`);
    if (caption) print(`    “${oneLine(caption)}”`);
  }
  for (const note of notes) notice(note);
  for (const sentence of unsupportedSentences(answer)) notice(`Unsupported: ${oneLine(sentence)}`);
  for (const { file, page } of closestOf(db, answer)) notice(`Closest: ${file}, page ${page}`);
  if (answer.canInsist) notice('To answer from these, add --anyway.');
  if (answer.isUnsearched) notice('Answered without your documents.');
  if (answeredBy) notice(`The ${answeredBy} answered. To ask the target, add --anyway.`);
  for (const { stage, ms, remark = '', kept } of showsWhy ? why : []) {
    notice(`${stage}, ${Math.round(ms)} ms: ${kept ? `${kept.length} kept. ` : ''}${remark}`);
  }
  if (stats) notice(describeStats(stats));
}
