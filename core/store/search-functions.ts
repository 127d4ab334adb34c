import type Sqlite from 'better-sqlite3';
import { fold } from '../text/fold.ts';

/** What the triggers on `chunks` call. Every connection that writes needs it, before it migrates. */
export function registerSearchFunctions(db: Sqlite.Database): void {
  db.function('search_fold', { deterministic: true }, (text) => fold(String(text)));
}
