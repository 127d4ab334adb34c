import type { Adapter, AdapterSource } from '../search/adapter.ts';
import type { Database } from '../store/database.ts';
import { fromBlob } from '../store/vector.ts';

/** The adapter in use, read again only when some process has changed it. */
export class StoredAdapter implements AdapterSource {
  readonly #db: Database;
  #held?: { id: number; adapter: Adapter };

  constructor(db: Database) {
    this.#db = db;
  }

  for(embedder: string): Adapter | undefined {
    const id = this.#db
      .prepare<[string], number>('SELECT id FROM tunings WHERE id = (SELECT max(id) FROM tunings) AND embedder = ?')
      .pluck()
      .get(embedder);
    if (id !== this.#held?.id) {
      const blob = this.#db
        .prepare<[number], Buffer>('SELECT adapter FROM tunings WHERE id = ?')
        .pluck()
        .get(id ?? 0);
      this.#held = id && blob ? { id, adapter: fromBlob(blob) } : undefined;
    }
    return this.#held?.adapter;
  }
}
