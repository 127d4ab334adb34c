import { inScope, scopeParameters } from '../search/scope.ts';
import type { Scope } from '../search/types.ts';
import type { Database } from '../store/database.ts';
import { terms } from '../text/words.ts';
import type { DocumentInfo } from './types.ts';

export type NamedDocument = Pick<DocumentInfo, 'id' | 'name' | 'path' | 'format'>;

/** The stored documents whose file names hold all of these terms, newest first. */
export function* documentsNamed(db: Database, named: Set<string>, scope?: Scope): Generator<NamedDocument> {
  const documents = db
    .prepare<[Record<string, string>], NamedDocument>(
      `SELECT id, name, path, format FROM documents
       WHERE page_count > 0 AND missing_since IS NULL AND ${scope ? inScope('id') : 'TRUE'} ORDER BY id DESC`,
    )
    .all(scope ? scopeParameters(scope) : {});
  for (const document of documents) if (named.isSubsetOf(terms(document.name))) yield document;
}

export const hasDocument = (db: Database, id: number): boolean =>
  db.prepare('SELECT 1 FROM documents WHERE id = ?').get(id) !== undefined;
