// Questions that the local model writes about the documents, where the user's own are too few.

import { isRow } from '../answer/gather/tables.ts';
import { inBatches } from '../learning/maths.ts';
import { sampleChunks } from '../search/passages.ts';
import type { Database } from '../store/database.ts';
import { withHeading } from '../text/chunk.ts';
import { splitSentences } from '../text/sentences.ts';
import { coverage, terms } from '../text/words.ts';
import type { Teacher } from './judge.ts';
import type { Signal } from './signals.ts';

interface Subject {
  chunkId: number;
  start: number;
  text: string;
}

const SHORTEST_SENTENCE = 30;
const LONGEST_SUBJECT = 600;
const TRIES_FOR_EACH = 2;
/** A model that fails this often in a row cannot write questions about this library. */
const PATIENCE = 20;
/** Nobody would search for these. */
const ABOUT_THE_PROMPT = /\b(?:this|the|above) (?:passage|text|article|paragraph|sentence)\b/i;

/** Pairs of sentences: one from each passage, and then a second from each. The order holds as the library grows. */
function subjects(db: Database, count: number): Subject[] {
  const all = sampleChunks(db, count).flatMap(({ id, heading, text }) => {
    const prose = splitSentences(text).filter(
      ({ start, end }) => end - start >= SHORTEST_SENTENCE && text[start] !== '#' && !isRow(text.slice(start, end)),
    );
    return inBatches(prose, 2).map((pair, at, { length }) => {
      const body = pair.map(({ start, end }) => text.slice(start, end)).join(' ');
      const shown = withHeading({ heading, text: body }).slice(-LONGEST_SUBJECT).toWellFormed();
      return { chunkId: id, start: pair[0]?.start ?? 0, text: shown, round: (at + id) % length };
    });
  });
  return all.sort((a, b) => a.round - b.round).slice(0, count);
}

export function usableQuestion(reply: string, subject: string): string | undefined {
  const question = /[^\n?？؟]{10,300}[?？؟]/.exec(reply)?.[0].replace(/^[\s\p{P}]*(?:question[\s\p{P}]+)?/iu, '');
  if (!question || ABOUT_THE_PROMPT.test(question)) return undefined;
  const asked = terms(question);
  return asked.size >= 2 && coverage(asked, terms(subject)) >= 0.5 ? question : undefined;
}

/** Each is stored as it is written, so a run that is cut short loses none. Without a teacher, only those are given. */
export async function writtenQuestions(
  db: Database,
  teacher: Teacher | undefined,
  wanted: number,
  onProgress: (done: number) => void,
): Promise<Signal[]> {
  const read = db.prepare<[number, number], { id: number; writer: string; question: string }>(
    'SELECT id, writer, question FROM written_questions WHERE chunk_id = ? AND start = ?',
  );
  const save = db.prepare(
    'INSERT OR REPLACE INTO written_questions (chunk_id, start, writer, question) SELECT id, ?, ?, ? FROM chunks WHERE id = ?',
  );
  const signals: Signal[] = [];
  let failures = 0;
  for (const { chunkId, start, text } of subjects(db, TRIES_FOR_EACH * wanted)) {
    if (signals.length === wanted) break;
    const known = read.get(chunkId, start);
    if (teacher && failures < PATIENCE && !known?.question && known?.writer !== teacher.id) {
      const task = `Write one question that this passage answers.\n\n${text}`;
      const question = usableQuestion((await teacher.reply({ turns: [{ role: 'user', text: task }] })).text, text);
      failures = question ? 0 : failures + 1;
      save.run(start, teacher.id, question ?? '', chunkId);
    }
    const { id, question } = read.get(chunkId, start) ?? {};
    if (question) signals.push({ question, helpful: [chunkId], unhelpful: [], turnIds: [], writtenId: id });
    onProgress(signals.length / wanted);
  }
  return signals;
}
