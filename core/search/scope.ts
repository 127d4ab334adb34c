import type { Database } from '../store/database.ts';
import type { Scope } from './types.ts';

/** The chunks that a search may find. */
export interface Selection {
  /** Bounds on their ids. With no chunks, `first` is above `last`. */
  first: number;
  last: number;
  /** By chunk id, 1 for each of them. Absent when all count. */
  mask?: Uint8Array;
}

const MISSING = 'SELECT id FROM documents WHERE missing_since IS NOT NULL';

/** A condition on a column of document ids, for the parameters that `scopeParameters` gives. */
export const inScope = (column: string): string => `${column} IN (
  SELECT value FROM json_each(:documents) WHERE value > 0
  UNION SELECT document_id FROM collection_documents WHERE collection_id IN (SELECT value FROM json_each(:collections))
  EXCEPT ${MISSING})`;

export function scopeParameters({ documentIds = [], collectionIds = [] }: Scope): Record<string, string> {
  return { documents: JSON.stringify(documentIds), collections: JSON.stringify(collectionIds) };
}

/** One JSON array crosses into JavaScript much faster than a row for each id. */
function chunkIds(db: Database, condition: string, parameters: Record<string, string> = {}): number[] {
  return JSON.parse(
    db.prepare(`SELECT json_group_array(id) FROM chunks WHERE ${condition}`).pluck().get(parameters) as string,
  );
}

export function selectChunks(db: Database, scope?: Scope): Selection {
  const { first, last } = db
    .prepare(
      'SELECT coalesce((SELECT min(id) FROM chunks), 1) AS first, coalesce((SELECT max(id) FROM chunks), 0) AS last',
    )
    .get() as Selection;
  // Versions that are half stored or half erased have a negative document id.
  const listed = scope
    ? chunkIds(db, inScope('document_id'), scopeParameters(scope))
    : [...chunkIds(db, 'document_id < 0'), ...chunkIds(db, `document_id IN (${MISSING})`)];
  if (!scope && listed.length === 0) return { first, last };
  const mask = new Uint8Array(last + 1).fill(scope ? 0 : 1, first);
  for (const id of listed) mask[id] = scope ? 1 : 0;
  return { first: Math.max(first, mask.indexOf(1)), last: mask.lastIndexOf(1), mask };
}
