import type { Database } from '../store/database.ts';

/** The database's `prepare`, compiling each text once. Compiling costs more than running what is done for every file. */
export function preparedOnce(db: Database): Pick<Database, 'prepare'> {
  const statements = new Map<string, unknown>();
  const prepare = (sql: string): unknown => {
    if (!statements.has(sql)) statements.set(sql, db.prepare(sql));
    return statements.get(sql);
  };
  return { prepare: prepare as Database['prepare'] };
}
