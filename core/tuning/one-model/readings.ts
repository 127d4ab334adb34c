// Has the model read passages for questions about the library, which is what the heads learn from.

import { inTurn } from '../../base/turns.ts';
import { oldestChunks } from '../../search/passages.ts';
import type { Search } from '../../search/search.ts';
import type { Hit } from '../../search/types.ts';
import { storedVector } from '../../search/vectors.ts';
import type { Database } from '../../store/database.ts';
import { fromBlob } from '../../store/vector.ts';
import { withHeading } from '../../text/chunk.ts';
import type { Teacher } from '../judge.ts';
import { readingPrompt } from '../lessons.ts';
import { writtenQuestions } from '../written-questions.ts';
import { clozeFrom } from './cloze.ts';
import { type Reading, teacherShares } from './fit.ts';
import type { Ranker } from './ranker.ts';

export interface ReadingParts {
  db: Database;
  search: Search;
  ranker: Ranker;
  teacher: Teacher;
}

interface Task {
  question: string;
  source: number;
  answer?: string;
}

const [CLOZES, WRITTEN] = [16, 48];
const CANDIDATES = 4;
/** About how many passages the whole of it takes the model through, in all of its layers. */
export const TRAINING_PASSES = (CLOZES + WRITTEN) * 2 * CANDIDATES + 2 * WRITTEN;

function clozes(db: Database): Task[] {
  const rows = oldestChunks(db, 200);
  const texts = rows.map(({ text }) => text);
  const all = texts.flatMap((_, at) => clozeFrom(texts, at) ?? []);
  const step = Math.ceil(all.length / CLOZES);
  return all.filter((_, at) => at % step === 0).map((cloze) => ({ ...cloze, source: rows[cloze.positive]?.id ?? 0 }));
}

export async function gatherReadings(
  { db, search, ranker, teacher }: ReadingParts,
  onProgress: (done: number) => unknown,
): Promise<{ readings: Reading[]; documentIds: number[] }> {
  const written = await writtenQuestions(db, teacher, WRITTEN, (done) => onProgress(done / 10));
  const tasks = [...clozes(db), ...written.map(({ question, helpful: [source = 0] }): Task => ({ question, source }))];
  const documentIds = new Set<number>();

  async function read({ question, source, answer: given }: Task): Promise<Reading[]> {
    const found = (await search.retrieve(question)).hits.filter(({ chunkId }) => chunkId !== source);
    const hits = [...search.hits([[source, 0]]), ...found].slice(0, CANDIDATES);
    const stored = hits.flatMap(({ chunkId }) => storedVector(db, chunkId)?.vector ?? []);
    if (hits[0]?.chunkId !== source || stored.length < hits.length) return [];
    const answer = given ?? (await teacher.reply(readingPrompt(question, hits[0] as Hit))).text.trim();
    if (!answer) return [];
    for (const { documentId } of hits) documentIds.add(documentId);
    return [
      {
        question: await ranker.vector(question),
        passages: stored.map(fromBlob),
        features: await ranker.features(question, hits.map(withHeading)),
        shares: teacherShares(await inTurn(hits, (hit) => teacher.logChances(readingPrompt(question, hit), answer))),
      },
    ];
  }

  const readings = await inTurn(tasks, async (task, at) => {
    await onProgress(0.1 + (0.9 * at) / tasks.length);
    return read(task);
  });
  return { readings: readings.flat(), documentIds: [...documentIds] };
}
