// The stored side of a change of embedder. The next model's vectors are made in the order of the chunks' ids, which
// only grow, so the highest one marks how far the work has come.
import type { Database } from '../store/database.ts';
import { toBlob } from '../store/vector.ts';

export interface EmbedderState {
  model: string;
  next: string | null;
  /** Vectors that no model needs are still to be erased. */
  leftovers: 0 | 1;
}

interface PendingChunk {
  id: number;
  heading: string;
  text: string;
}

/** Asks for the chat model as the embedder. It is stored with that model's fingerprint after a colon. */
export const ONE_MODEL = 'one-model';
export const isOneModel = (model: string): boolean => model.startsWith(`${ONE_MODEL}:`);

const REACHED = '(SELECT coalesce(max(chunk_id), 0) FROM next_vectors)';
const ERASED_AT_ONCE = 1000;

export function embedderState(db: Database): EmbedderState {
  return db.prepare('SELECT model, next_model AS next, leftovers FROM search_state').get() as EmbedderState;
}

/** Choosing the model in use gives a change up. Choosing the next model again keeps what is done. */
export function chooseEmbedder(db: Database, model: string): void {
  db.prepare(
    `UPDATE search_state SET next_model = nullif(:model, model), leftovers = EXISTS (SELECT 1 FROM next_vectors)
     WHERE next_model IS NOT nullif(:model, model)`,
  ).run({ model });
}

/** Erases some of them, so that no other work waits long. */
export function eraseLeftovers(db: Database): void {
  db.transaction(() => {
    if (!embedderState(db).leftovers) return;
    db.exec(`DELETE FROM next_vectors WHERE chunk_id IN (SELECT chunk_id FROM next_vectors LIMIT ${ERASED_AT_ONCE});
      UPDATE search_state SET leftovers = EXISTS (SELECT 1 FROM next_vectors)`);
  }).immediate();
}

export function pendingChunks(db: Database, count: number): PendingChunk[] {
  return db
    .prepare<[number], PendingChunk>(`SELECT id, heading, text FROM chunks WHERE id > ${REACHED} ORDER BY id LIMIT ?`)
    .all(count);
}

export function changeProgress(db: Database): number {
  const select = db.prepare(`SELECT iif(leftovers, 0, (SELECT avg(id <= ${REACHED}) FROM chunks)) FROM search_state`);
  return (select.pluck().get() as number | null) ?? 0;
}

function isFilling(db: Database, model: string): boolean {
  const { next, leftovers } = embedderState(db);
  return next === model && !leftovers;
}

/** Saves nothing if the change was given up or begun again meanwhile, as that would leave a gap before these chunks. */
export function saveNextVectors(db: Database, model: string, chunkIds: number[], vectors: Float32Array[]): void {
  db.transaction(() => {
    if (!isFilling(db, model) || (pendingChunks(db, 1)[0]?.id ?? 0) < Math.min(...chunkIds)) return;
    const insert = db.prepare('INSERT OR IGNORE INTO next_vectors SELECT id, ? FROM chunks WHERE id = ?');
    for (const [index, vector] of vectors.entries()) insert.run(toBlob(vector), chunkIds[index]);
  }).immediate();
}

/** Puts the next vectors to use, if every chunk has one. The tables trade names, which is quick at any size. */
export function switchEmbedder(db: Database, model: string): boolean {
  return db
    .transaction(() => {
      if (!isFilling(db, model) || pendingChunks(db, 1).length > 0) return false;
      const triggers = db
        .prepare<[], { name: string; sql: string }>(
          "SELECT name, sql FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = 'chunk_vectors'",
        )
        .all();
      for (const { name } of triggers) db.exec(`DROP TRIGGER ${name}`);
      db.exec(`ALTER TABLE chunk_vectors RENAME TO old_vectors;
        ALTER TABLE next_vectors RENAME TO chunk_vectors;
        ALTER TABLE old_vectors RENAME TO next_vectors;
        DELETE FROM vector_codes;
        DELETE FROM vector_blocks;
        INSERT INTO vector_blocks (block, stamp) SELECT id >> 10, random() >> 12 FROM chunks GROUP BY 1;
        UPDATE search_state SET model = next_model, next_model = NULL, leftovers = 1`);
      for (const { sql } of triggers) db.exec(sql);
      return true;
    })
    .immediate();
}
