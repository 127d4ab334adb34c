// A model's verdict on a passage is paid for once. It is kept for as long as the passage and the question are.
import { hash } from 'node:crypto';
import type { KnownScores } from '../search/search.ts';
import type { Database } from '../store/database.ts';
import type { Signal } from './signals.ts';

/** `asked` names the model, and whatever else its verdict depends on. */
export function verdictsOn(db: Database, { question, turnIds, writtenId }: Signal, ...asked: string[]): KnownScores {
  const about = hash('sha256', JSON.stringify([question, ...asked]), 'base64url');
  const origin = { about, turnId: turnIds[0] ?? null, writtenId: writtenId ?? null };
  const read = db.prepare<[number, string], number>('SELECT value FROM verdicts WHERE chunk_id = ? AND about = ?');
  return {
    get: (chunkId) => read.pluck().get(chunkId, about),
    set: (chunkId, value) =>
      db
        .prepare(
          `INSERT OR REPLACE INTO verdicts SELECT :about, id, :turnId, :writtenId, :value FROM chunks WHERE id = :chunkId
           AND (:turnId IS NULL OR :turnId IN (SELECT id FROM turns))
           AND (:writtenId IS NULL OR :writtenId IN (SELECT id FROM written_questions))`,
        )
        .run({ ...origin, chunkId, value }),
  };
}
