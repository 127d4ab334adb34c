import { EventEmitter, once } from 'node:events';
import type { Database } from '../store/database.ts';

export const isPauseStored = (db: Database): boolean => db.prepare('SELECT 1 FROM queue_pause').get() !== undefined;

/** The queue's pause, which outlasts a restart. A command never calls `recall`, and so works regardless. */
export class Pause {
  readonly #db: Database;
  readonly #events = new EventEmitter().setMaxListeners(0);
  #on = false;

  constructor(db: Database) {
    this.#db = db;
  }

  get on(): boolean {
    return this.#on;
  }

  recall(): void {
    this.#on = isPauseStored(this.#db);
  }

  set(on: boolean): void {
    this.#db.exec(on ? 'INSERT OR IGNORE INTO queue_pause VALUES (1)' : 'DELETE FROM queue_pause');
    this.#on = on;
    if (!on) this.#events.emit('over');
  }

  async over(signal?: AbortSignal): Promise<void> {
    while (this.#on) await once(this.#events, 'over', { signal });
  }
}
