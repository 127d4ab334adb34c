import { opendir, realpath } from 'node:fs/promises';
import { CarrelError } from '../../base/errors.ts';
import { withoutUnset } from '../../base/unset.ts';
import { explainFileError } from '../files.ts';
import { onDisk, resolveGiven } from '../names.ts';
import type { Parts } from '../parts.ts';
import { removeDocuments } from '../removal.ts';
import type { FolderInfo } from '../types.ts';
import { isWithin } from '../walk.ts';
import { folderMovedTo, relocate, shareFoundAt } from './relocate.ts';
import { Scanner } from './scanner.ts';

/** Watched folders, whose new, changed, moved and deleted files the library follows. */
export class Folders {
  readonly #parts: Parts;
  readonly #scanner: Scanner;
  #announced = '[]';

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#scanner = new Scanner(parts, () => this.announce());
  }

  list(): FolderInfo[] {
    const { folderTable } = this.#parts;
    return folderTable.all().map(({ id, path, collectionId, available, problem, skipped }) => ({
      id,
      path,
      state: this.#scanner.scanning.has(id) ? 'scanning' : available ? 'watching' : 'unavailable',
      documentCount: folderTable.documentIds(id).length,
      ...withoutUnset({ collectionId, problem, skipped }),
    }));
  }

  /** Catches up with what happened while Carrel was closed, and keeps up from then on. */
  async follow(): Promise<void> {
    this.#scanner.follow();
    await this.rescan();
  }

  /** Resolves once the folder's files are queued, as does `rescan`. */
  async watch(given: string, collectionId?: number): Promise<FolderInfo[]> {
    const { documents, collections, folderTable, closing } = this.#parts;
    const path = await resolveGiven(given);
    await this.#check(path);
    await this.#scanner.between(async () => {
      const moved = await folderMovedTo(this.#parts, path);
      if (moved) await relocate(this.#parts, moved, path);
    });
    closing.throwIfAborted();
    const id = documents.atomically(() => {
      collections.check(collectionId);
      return folderTable.add(path, collectionId);
    });
    if (collectionId) collections.assign(collectionId, folderTable.documentIds(id), true);
    await this.#scanner.scan([id]);
    return this.list();
  }

  /** Says where a watched folder is now. Its documents follow, and those that are not there become missing. */
  async locate(id: number, given: string): Promise<FolderInfo[]> {
    const path = await resolveGiven(given);
    await this.#check(path, id);
    await this.#scanner.between(async () => {
      const folder = this.#parts.folderTable.byId(id);
      if (!folder) throw new CarrelError('not-found', 'That folder is no longer watched.');
      if ((await shareFoundAt(this.#parts, folder, path)) === 0) {
        throw new CarrelError('unwatchable-folder', `${path} holds none of the documents of ${folder.path}.`);
      }
      await relocate(this.#parts, folder, path);
    });
    await this.#scanner.scan([id]);
    return this.list();
  }

  async unwatch(id: number, options: { removeDocuments?: boolean } = {}): Promise<FolderInfo[]> {
    const { folderTable, announcer } = this.#parts;
    const ids = folderTable.documentIds(id);
    folderTable.remove(id);
    this.#scanner.forget(id);
    this.announce();
    if (options.removeDocuments) await removeDocuments(this.#parts, ids);
    else for (const documentId of ids) announcer.document(documentId);
    return this.list();
  }

  async rescan(): Promise<FolderInfo[]> {
    await this.#scanner.scan(this.#parts.folderTable.all().map(({ id }) => id));
    return this.list();
  }

  /** Sends the list, if it has changed. */
  announce(): void {
    if (this.#parts.closing.aborted) return;
    const folders = this.list();
    if (JSON.stringify(folders) === this.#announced) return;
    this.#announced = JSON.stringify(folders);
    this.#parts.emit({ type: 'folders', folders });
  }

  close(): Promise<void> {
    return this.#scanner.close();
  }

  async #check(path: string, ownId?: number): Promise<void> {
    const refusal = (cause: string) => new CarrelError('unwatchable-folder', `${path} cannot be watched. ${cause}`);
    const others = this.#parts.folderTable
      .all()
      .filter((folder) => (ownId ? folder.id !== ownId : folder.path !== path));
    try {
      await (await opendir(onDisk(path))).close();
    } catch (error) {
      const isFile = (error as NodeJS.ErrnoException).code === 'ENOTDIR';
      throw refusal(isFile ? 'It is not a folder.' : explainFileError(error));
    }
    const real = await realpath(onDisk(path));
    if (real === (await realpath(this.#parts.home))) throw refusal("It is Carrel's own data folder.");
    for (const other of others) {
      const otherReal = await realpath(onDisk(other.path)).catch(() => other.path);
      if (isWithin(real, otherReal)) throw refusal(`It is already watched as part of ${other.path}.`);
      if (isWithin(otherReal, real))
        throw refusal(`It holds the watched folder ${other.path}. Stop watching that first.`);
    }
  }
}
