import type { ZodType } from 'zod';
import type { Database } from './database.ts';

/** A feature's own row among the settings. Unlike those, it is not sent to the window, so it may hold a secret. */
export class StoredValue<Value> {
  readonly #db: Database;
  readonly #name: string;
  readonly #schema: ZodType<Value>;

  constructor(db: Database, name: `${string}.${string}`, schema: ZodType<Value>) {
    this.#db = db;
    this.#name = name;
    this.#schema = schema;
  }

  get(): Value | undefined {
    const json = this.#db
      .prepare<[string], string>('SELECT value FROM settings WHERE name = ?')
      .pluck()
      .get(this.#name);
    return json === undefined ? undefined : this.#schema.safeParse(JSON.parse(json)).data;
  }

  set(value: Value | undefined): void {
    if (value === undefined) this.#db.prepare('DELETE FROM settings WHERE name = ?').run(this.#name);
    else
      this.#db
        .prepare('INSERT OR REPLACE INTO settings (name, value) VALUES (?, ?)')
        .run(this.#name, JSON.stringify(value));
  }
}
