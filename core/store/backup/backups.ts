import { resolve } from 'node:path';
import { CarrelError } from '../../base/errors.ts';
import { WorkerProcess } from '../../base/worker/process.ts';
import { replaceDatabase } from '../replace.ts';
import { openStaging } from '../staging.ts';
import type { Access } from '../store.ts';
import type { BackupMethods } from './worker.ts';

interface BackupFile {
  path: string;
  passphrase: string;
}

/** Closes the store, calls `replace`, and opens the store again whether that succeeded or not. */
export type WhileClosed = (replace: () => Promise<void>) => Promise<void>;

/** Makes and restores backups, one at a time. It outlives the store that a restore closes. */
export class Backups {
  readonly #worker = new WorkerProcess<BackupMethods>({
    label: 'The backup',
    entry: new URL('./worker', import.meta.url),
  });
  #running: Promise<unknown> | undefined;

  create(access: Access, { path: given, passphrase }: BackupFile): Promise<{ path: string; bytes: number }> {
    const path = resolve(given);
    return this.#alone(async () => ({
      path,
      bytes: await this.#worker.call('create', { ...access, path, passphrase }),
    }));
  }

  /** The library stays open and unchanged until the backup has passed every check. */
  restore(access: Access, { path, passphrase }: BackupFile, whileClosed: WhileClosed): Promise<void> {
    return this.#alone(async () => {
      using staging = openStaging(access.home);
      await this.#worker.call('stage', { ...access, path: resolve(path), passphrase, staged: staging.path });
      await whileClosed(() => replaceDatabase(access, staging.path));
    });
  }

  /** Cancels the work, or waits for a restore that has begun to replace the library. */
  async close(): Promise<void> {
    await this.#worker.stop();
    await this.#running?.catch(() => {});
  }

  async #alone<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#running) throw new CarrelError('busy', 'A backup is being made or restored. Wait for it to end.');
    const running = work();
    this.#running = running;
    try {
      return await running;
    } finally {
      await this.#worker.stop();
      this.#running = undefined;
    }
  }
}
