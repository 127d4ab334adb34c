import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { CacheFolder } from '../engine/types.ts';
import type { Database } from '../store/database.ts';

/** Of all chats. The latest stays whatever its size. */
const MOST_BYTES = 4e9;

/** Where the model's reading of each chat is kept, so that it need not read the chat again after a restart. */
export class ChatCaches {
  readonly #db: Database;
  readonly #root: string;

  constructor(db: Database) {
    this.#db = db;
    this.#root = join(dirname(db.name), 'caches');
  }

  find(chatId: number): CacheFolder | undefined {
    const row = this.#db
      .prepare<[number], { folder: string; key: Buffer }>('SELECT folder, key FROM chat_caches WHERE chat_id = ?')
      .get(chatId);
    return row && { path: join(this.#root, row.folder), key: row.key };
  }

  /** Nothing if the disk is full. */
  open(chatId: number): CacheFolder | undefined {
    try {
      this.#db
        .prepare('INSERT INTO chat_caches VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET used_at = excluded.used_at')
        .run(chatId, randomBytes(12).toString('hex'), randomBytes(32), Date.now());
      const found = this.find(chatId);
      if (found) mkdirSync(found.path, { recursive: true, mode: 0o700 });
      return found;
    } catch {
      return undefined;
    }
  }

  /** Deletes the files of what has been erased, and those of the chats used longest ago. */
  sweep(): void {
    try {
      const strays = new Set(readdirSync(this.#root));
      const known = this.#db.prepare<[], string>('SELECT folder FROM chat_caches ORDER BY used_at DESC').pluck().all();
      let bytes = 0;
      for (const folder of known.filter((name) => strays.has(name))) {
        const isLatest = bytes === 0;
        bytes += this.#bytesIn(folder);
        if (isLatest || bytes <= MOST_BYTES) strays.delete(folder);
      }
      for (const folder of strays) rmSync(join(this.#root, folder), { recursive: true, force: true });
    } catch {
      // There are none yet, or another process is at them. The next sweep takes what is left.
    }
  }

  #bytesIn(folder: string): number {
    const sizes = readdirSync(join(this.#root, folder)).map(
      (name) => statSync(join(this.#root, folder, name), { throwIfNoEntry: false })?.size ?? 0,
    );
    return sizes.reduce((sum, size) => sum + size, 0);
  }
}
