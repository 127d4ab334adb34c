// The stored tunings. Triggers erase one with any document or turn that it learned from.
import type { Gate } from '../answer/stages/heads.ts';
import { CarrelError } from '../base/errors.ts';
import type { Adapter } from '../search/adapter.ts';
import { embedderState } from '../search/embedder-state.ts';
import { type Database, purgeLog } from '../store/database.ts';
import { fromBlob, toBlob } from '../store/vector.ts';
import type { TuningReport, TuningStatus } from './types.ts';

export interface Tuning {
  embedder: string;
  report: TuningReport;
  gate?: Gate;
  adapter: Adapter;
  /** Trained without the held-out questions. */
  trial: Adapter;
}

export type Sources = Record<'document' | 'turn', Iterable<number>>;

const IN_USE = 'FROM tunings WHERE id = (SELECT max(id) FROM tunings) AND embedder = (SELECT model FROM search_state)';

export const libraryChanged = (): CarrelError =>
  new CarrelError('library-changed', 'The library changed meanwhile, so nothing was kept. Tune again.');

export class Tunings {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  status(): Omit<TuningStatus, 'feedback'> {
    const db = this.#db;
    const state = db
      .prepare(
        'SELECT is_begun AS isBegun, was_cleared AS wasCleared, (SELECT count(*) FROM tunings) AS count FROM tuning_state',
      )
      .get() as Record<'isBegun' | 'wasCleared' | 'count', number>;
    const report = this.#json<TuningReport>('report');
    let notice: string | undefined;
    if (state.wasCleared)
      notice = 'A tuning was erased, because a document or a chat that it learned from was removed.';
    else if (state.count > 0 && !report) notice = 'The tuning was made for another search model, and is not in use.';
    return { report, notice, canUndo: state.count > 0, isBegun: state.isBegun === 1 };
  }

  gate(): Gate | undefined {
    return this.#json('gate');
  }

  inUse(): (Pick<Tuning, 'adapter' | 'trial'> & { id: number }) | undefined {
    const row = this.#db
      .prepare<[], { id: number; adapter: Buffer; trial: Buffer }>(`SELECT id, adapter, trial ${IN_USE}`)
      .get();
    return row && { id: row.id, adapter: fromBlob(row.adapter), trial: fromBlob(row.trial) };
  }

  /** Whether the tuning in use learned from any of these, and so would be erased with them. */
  learnedFrom(sources: Partial<Sources>): boolean {
    const find = this.#db.prepare(
      `SELECT 1 FROM tuning_sources WHERE kind = ? AND source_id IN (SELECT value FROM json_each(?))
       AND tuning_id = (SELECT id ${IN_USE})`,
    );
    return Object.entries(sources).some(([kind, ids]) => find.get(kind, JSON.stringify([...ids])));
  }

  setBegun(isBegun: boolean): void {
    this.#db.prepare('UPDATE tuning_state SET is_begun = ?').run(Number(isBegun));
  }

  /** In one step, so that a kill leaves the earlier tuning or this one. `inherits` names one that it holds parts of. */
  save({ embedder, report, gate, adapter, trial }: Tuning, sources: Sources, inherits?: number): void {
    const db = this.#db;
    const isThere = (table: string, ids: Iterable<number>): boolean =>
      !db
        .prepare(`SELECT 1 FROM json_each(?) WHERE value NOT IN (SELECT id FROM ${table})`)
        .get(JSON.stringify([...ids]));
    db.transaction(() => {
      const isWhole =
        isThere('documents', sources.document) &&
        isThere('turns', sources.turn) &&
        isThere('tunings', inherits ? [inherits] : []);
      if (!isWhole || embedderState(db).model !== embedder) {
        throw libraryChanged();
      }
      const { lastInsertRowid: id } = db
        .prepare('INSERT INTO tunings (embedder, report, gate, adapter, trial) VALUES (?, ?, ?, ?, ?)')
        .run(embedder, JSON.stringify(report), gate ? JSON.stringify(gate) : null, toBlob(adapter), toBlob(trial));
      for (const [kind, ids] of Object.entries(sources)) {
        db.prepare('INSERT OR IGNORE INTO tuning_sources SELECT ?, value, ? FROM json_each(?)').run(
          kind,
          id,
          JSON.stringify([...ids]),
        );
      }
      db.prepare(
        'INSERT OR IGNORE INTO tuning_sources SELECT kind, source_id, ? FROM tuning_sources WHERE tuning_id = ?',
      ).run(id, inherits ?? 0);
      db.exec(`DELETE FROM tunings WHERE id NOT IN (SELECT id FROM tunings ORDER BY id DESC LIMIT 2);
        UPDATE tuning_state SET was_cleared = 0`);
    }).immediate();
  }

  /** Back to the tuning before, or to none. */
  undo(): void {
    const { changes } = this.#db.prepare('DELETE FROM tunings WHERE id = (SELECT max(id) FROM tunings)').run();
    if (changes === 0) throw new CarrelError('not-found', 'Search is not tuned, so there is nothing to undo.');
    purgeLog(this.#db);
  }

  #json<Value>(column: 'report' | 'gate'): Value | undefined {
    const json = this.#db.prepare<[], string | null>(`SELECT ${column} ${IN_USE}`).pluck().get();
    return json ? JSON.parse(json) : undefined;
  }
}
