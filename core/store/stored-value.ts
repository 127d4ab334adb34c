import type { ZodType } from 'zod';
import type { Database } from './database.ts';

export function namedValues(db: Database): [name: string, value: unknown][] {
  const rows = db
    .prepare<[], { name: string; value: string }>('SELECT name, value FROM settings WHERE json_valid(value)')
    .all();
  return rows.map(({ name, value }) => [name, JSON.parse(value)]);
}

/** `undefined` forgets it. */
export function storeValue(db: Database, name: string, value: unknown): void {
  if (value === undefined) db.prepare('DELETE FROM settings WHERE name = ?').run(name);
  else db.prepare('INSERT OR REPLACE INTO settings (name, value) VALUES (?, ?)').run(name, JSON.stringify(value));
}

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
    storeValue(this.#db, this.#name, value);
  }
}
