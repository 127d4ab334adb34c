// A removed document takes its quotes with it, but an answer may retell it in the model's own words.

import type { Database } from '../store/database.ts';
import { purgeLog } from '../store/database.ts';

const ERASED = '(erased with its document)';

const CITING = `id IN (SELECT turn_id FROM turn_sources WHERE document_id IN (SELECT value FROM json_each(:ids)))
  AND EXISTS (SELECT 1 FROM json_each(details, '$.citations') WHERE value ->> 'documentId' IN (SELECT value FROM json_each(:ids)))`;

export function countCitingAnswers(db: Database, documentIds: number[]): number {
  return db
    .prepare(`SELECT count(*) FROM turns WHERE ${CITING}`)
    .pluck()
    .get({ ids: JSON.stringify(documentIds) }) as number;
}

/** In every chat and version. The questions stay. Call it while the documents are still there. */
export function eraseCitingAnswers(db: Database, documentIds: number[]): number {
  const ids = JSON.stringify(documentIds);
  db.prepare(`DELETE FROM chat_caches WHERE chat_id IN (SELECT chat_id FROM turns WHERE ${CITING})`).run({ ids });
  const { changes } = db
    .prepare(`UPDATE turns SET answer = :erased, details = '{}' WHERE status <> 'running' AND ${CITING}`)
    .run({ erased: ERASED, ids });
  purgeLog(db);
  return changes;
}
