import { toFailure } from '../../base/errors.ts';
import { Turns } from '../../base/turns.ts';
import { CLOCK_STEP_MS } from '../files.ts';
import type { Parts } from '../parts.ts';
import { followFiles, markMissing, takeIn } from './reconcile.ts';
import { type Survey, survey } from './survey.ts';
import type { FolderRow } from './table.ts';
import { Watchers } from './watchers.ts';

/** After a notice of change, so that a burst of them costs one scan. */
const GATHER_MS = 400;
/** A large folder that keeps changing is left alone this many times as long as its scan took. */
const REST_FACTOR = 4;
const TICK_MS = 15_000;
/** Network drives send no notices, so every folder is scanned once in this many ticks. */
const TICKS_PER_ROUND = 20;

/** Decides when watched folders are scanned, and runs the scans one after another. */
export class Scanner {
  /** The folders in a scan that the user asked for, or the first after a start. */
  readonly scanning = new Set<number>();
  readonly #parts: Parts;
  readonly #announce: () => void;
  readonly #watchers = new Map<number, Watchers>();
  readonly #changed = new Set<number>();
  readonly #scans = new Turns();
  #lastScanMs = 0;
  #ticker: NodeJS.Timeout | undefined;
  #gathering: NodeJS.Timeout | undefined;

  constructor(parts: Parts, announce: () => void) {
    this.#parts = parts;
    this.#announce = announce;
  }

  /** From now on, a folder that has been scanned is scanned again when it changes. */
  follow(): void {
    let tick = 0;
    this.#ticker ??= setInterval(() => {
      const isRound = ++tick % TICKS_PER_ROUND === 0;
      // These are away, or beyond the system's notices, or were added by a command.
      const isBlind = ({ id, available }: FolderRow): boolean => !available || !this.#watchers.get(id)?.complete;
      this.#inBackground((folder) => isRound || isBlind(folder), false);
    }, TICK_MS).unref();
  }

  /** Resolves once the files are queued. */
  async scan(ids: number[]): Promise<void> {
    for (const id of ids) this.scanning.add(id);
    this.#announce();
    try {
      await this.#inTurn(({ id }) => ids.includes(id), false);
    } finally {
      for (const id of ids) this.scanning.delete(id);
      this.#announce();
    }
  }

  /** Runs `work` while no scan does. */
  between(work: () => Promise<void>): Promise<void> {
    return this.#scans.run(work);
  }

  forget(id: number): void {
    this.#watchers.get(id)?.close();
    this.#watchers.delete(id);
  }

  async close(): Promise<void> {
    clearInterval(this.#ticker);
    clearTimeout(this.#gathering);
    await this.#scans.settled();
    for (const id of this.#watchers.keys()) this.forget(id);
  }

  #notice(id: number, delayMs = GATHER_MS): void {
    if (!this.#ticker || this.#parts.closing.aborted) return;
    this.#changed.add(id);
    this.#gathering ??= setTimeout(
      () => {
        this.#gathering = undefined;
        this.#inBackground((folder) => this.#changed.has(folder.id), true);
      },
      Math.max(delayMs, REST_FACTOR * this.#lastScanMs),
    ).unref();
  }

  #inBackground(isDue: (folder: FolderRow) => boolean, onNotice: boolean): void {
    this.#inTurn(isDue, onNotice).then(this.#announce, (error: unknown) => {
      if (!this.#parts.closing.aborted) process.emitWarning(`A scan failed: ${toFailure(error).message}`);
    });
  }

  #inTurn(isDue: (folder: FolderRow) => boolean, onNotice: boolean): Promise<void> {
    return this.#scans.run(() => this.#scan(isDue, onNotice));
  }

  async #scan(isDue: (folder: FolderRow) => boolean, onNotice: boolean): Promise<void> {
    const parts = this.#parts;
    const { folderTable, closing } = parts;
    closing.throwIfAborted();
    const started = performance.now();
    const folders = folderTable.all();
    for (const id of this.#watchers.keys()) if (!folders.some((folder) => folder.id === id)) this.forget(id);
    const surveys: Survey[] = [];
    for (const folder of folders.filter(isDue)) surveys.push(await this.#survey(folder));
    if (surveys.length === 0) return;
    this.#lastScanMs = performance.now() - started;
    const excluded = await followFiles(parts, surveys);
    for (const found of surveys) {
      closing.throwIfAborted();
      folderTable.record(found.folder);
      await takeIn(parts, found, excluded, onNotice);
    }
    for (const found of surveys) {
      // A file that was moved during the scan may have been seen in neither place. Another scan is on its way.
      if (!onNotice || !this.#changed.has(found.folder.id)) await markMissing(parts, found, excluded);
    }
    for (const { folder, files } of surveys) {
      if (files.some(({ stamp }) => stamp === null)) this.#notice(folder.id, CLOCK_STEP_MS);
    }
  }

  /** Watches anew each time, since a folder that was deleted and made again has lost its watch. */
  async #survey(folder: FolderRow): Promise<Survey> {
    const { id, path } = folder;
    this.#changed.delete(id);
    if (!this.#ticker) return survey(this.#parts, folder, () => {});
    const earlier = this.#watchers.get(id);
    const watchers = new Watchers(path, () => this.#notice(id));
    this.#watchers.set(id, watchers);
    try {
      return await survey(this.#parts, folder, (found) => watchers.add(found));
    } finally {
      earlier?.close();
      if (this.#watchers.get(id) !== watchers) watchers.close();
    }
  }
}
