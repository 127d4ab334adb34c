import type { Database } from '../store/database.ts';
import { isForeign } from '../text/language.ts';

const SAMPLES = 200;

/** The share of the library's passages that are not in English, from an even sample. */
export function foreignShare(db: Database): number {
  const total = db.prepare('SELECT count(*) FROM chunks').pluck().get() as number;
  const texts = db
    .prepare<[number], string>(
      'SELECT text FROM chunks WHERE id IN (SELECT id FROM chunks WHERE document_id > 0 AND id % ? = 0)',
    )
    .pluck()
    .all(Math.floor(total / SAMPLES) + 1);
  return texts.filter(isForeign).length / Math.max(1, texts.length);
}
