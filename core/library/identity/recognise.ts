// Tells which document each file is. The surest sign goes first: the file system's own id, the path, the bytes, the
// place among files that moved together, and last the words. It changes nothing.
import { basename, dirname, join } from 'node:path';
import type { Arrival, DocumentRow } from '../documents.ts';
import { hashOfFile, isGone } from '../files.ts';
import type { Parts } from '../parts.ts';
import { type Exclusion, hashOfPath } from './exclusions.ts';
import { pairAlike } from './likeness.ts';

export interface Match {
  row: DocumentRow;
  /** The file holds the bytes of the stored version. */
  isSame?: boolean;
  /** The document that the file was imported as, while the original was still there. */
  copy?: DocumentRow;
}

export interface Recognition {
  matches: Map<Arrival, Match>;
  /** Files that stay out. A copy of such a file has no exclusion of its own yet. */
  excluded: Map<Arrival, Exclusion | undefined>;
}

export interface Clues {
  /** The ids of documents that a scan did not find at their paths. */
  absent: Set<number>;
  exclusions: Exclusion[];
}

/** A new file is compared by its words only with documents that went at about the same time. */
const JUST_GONE_MS = 60_000;

class Recogniser implements Recognition {
  readonly matches = new Map<Arrival, Match>();
  readonly excluded = new Map<Arrival, Exclusion | undefined>();
  readonly #parts: Parts;
  readonly #absent: Set<number>;
  readonly #paths: Set<string>;
  readonly #rowAt: Map<string, DocumentRow>;
  // What is not yet accounted for.
  readonly #files: Set<Arrival>;
  readonly #rows: Set<DocumentRow>;
  readonly #exclusions: Set<Exclusion>;
  readonly #hashes = new Map<Arrival, string | null>();

  constructor(parts: Parts, files: Arrival[], { absent, exclusions }: Clues) {
    this.#parts = parts;
    this.#absent = absent;
    this.#paths = new Set(files.map(({ path }) => path));
    this.#files = new Set(files);
    this.#rows = new Set(parts.documents.all().filter(({ origin }) => origin === 'file'));
    this.#rowAt = new Map(this.#rows.values().map((row) => [row.path, row]));
    this.#exclusions = new Set(exclusions);
  }

  async byFileId(): Promise<void> {
    // First those that stayed, since a file with hard links has several paths.
    for (const file of this.#files) {
      const row = this.#rowAt.get(file.path);
      if (file.fileId && row?.fileId === file.fileId) this.#match(file, { row });
    }
    const rows = Map.groupBy(this.#rows, ({ fileId }) => fileId);
    const exclusions = Map.groupBy(this.#exclusions, ({ fileId }) => fileId);
    for (const file of this.#files) {
      if (!file.fileId) continue;
      const row = await this.#firstThatLeft(rows.get(file.fileId));
      const exclusion = exclusions.get(file.fileId)?.shift();
      if (row) this.#match(file, { row });
      else if (exclusion) this.#exclude(file, exclusion);
    }
  }

  async byPath(pathOf: (file: Arrival) => string | undefined): Promise<void> {
    const exclusions = Map.groupBy(this.#exclusions, ({ pathHash }) => pathHash);
    for (const file of this.#files) {
      const path = pathOf(file);
      if (path === undefined) continue;
      const exclusion = exclusions.size > 0 && exclusions.get(hashOfPath(path))?.shift();
      const row = this.#rowAt.get(path);
      if (exclusion) this.#exclude(file, exclusion);
      else if (row && this.#rows.has(row) && (path === file.path || (await this.#hasLeft(row))))
        this.#match(file, { row });
    }
  }

  /** Only files of the same size are opened. */
  async byContent(removed: Exclusion[]): Promise<void> {
    const rows = Map.groupBy(this.#stored(), ({ bytes }) => bytes);
    const exclusions = Map.groupBy(removed, ({ bytes }) => bytes);
    const left = new Map<number, DocumentRow[]>();
    for (const file of this.#files) {
      if (!left.has(file.bytes)) left.set(file.bytes, await this.#thoseThatLeft(rows.get(file.bytes)));
      const sameSize = left.get(file.bytes) ?? [];
      if (sameSize.length === 0 && !exclusions.has(file.bytes)) continue;
      const sha256 = await this.#hashOf(file);
      if (!sha256) continue;
      const equal = sameSize.filter((row) => row.sha256 === sha256 && this.#rows.has(row));
      const row = equal.find(({ path }) => basename(path) === basename(file.path)) ?? equal[0];
      if (row) this.#match(file, { row, isSame: true });
      else if (exclusions.get(file.bytes)?.some((exclusion) => exclusion.sha256 === sha256)) this.#exclude(file);
    }
  }

  /** An original that is gone takes the place of a copy that was made of it. */
  async byCopy(): Promise<void> {
    const lost = Map.groupBy(this.#lost(), ({ bytes }) => bytes);
    for (const [file, { row: copy }] of this.matches) {
      const older = lost.get(file.bytes)?.filter((row) => row.addedAt < copy.addedAt && this.#rows.has(row));
      if (!older?.length) continue;
      const isRead = copy.status !== 'queued' && copy.status !== 'reading' && file.stamp && copy.stamp === file.stamp;
      const sha256 = isRead ? copy.sha256 : await this.#hashOf(file);
      const row = older.find((original) => original.sha256 === sha256);
      // A document whose own file was overwritten with those bytes is no copy.
      if (row && (copy.sha256 ?? sha256) === sha256) this.#match(file, { row, copy, isSame: true });
    }
  }

  /** A folder that has gone has moved to where its files were found. */
  async byMovedFolder(): Promise<void> {
    const formerly = new Map<string, string>();
    for (const [file, { row }] of this.matches) {
      let [now, before] = [file.path, row.path];
      while (now !== before && basename(now) === basename(before)) {
        [now, before] = [dirname(now), dirname(before)];
        if (!formerly.has(now) && (await isGone(before))) formerly.set(now, before);
      }
    }
    const formerPath = (path: string): string | undefined => {
      const folder = dirname(path);
      const before = folder === path ? undefined : (formerly.get(folder) ?? formerPath(folder));
      return before && join(before, basename(path));
    };
    if (formerly.size > 0) await this.byPath(({ path }) => formerPath(path));
  }

  async byWords(): Promise<void> {
    const rows = this.#lost().filter(({ missingSince }) => !missingSince || Date.now() - missingSince < JUST_GONE_MS);
    for (const [file, row] of await pairAlike(this.#parts, [...this.#files], rows)) this.#match(file, { row });
  }

  #match(file: Arrival, match: Match): void {
    this.matches.set(file, match);
    this.#files.delete(file);
    this.#rows.delete(match.row);
  }

  #exclude(file: Arrival, exclusion?: Exclusion): void {
    this.excluded.set(file, exclusion);
    this.#files.delete(file);
    if (exclusion) this.#exclusions.delete(exclusion);
  }

  #stored(): DocumentRow[] {
    return [...this.#rows].filter(({ sha256 }) => sha256);
  }

  #lost(): DocumentRow[] {
    return this.#stored().filter(({ id }) => this.#absent.has(id));
  }

  /** For a document that is not matched: a file at its path is then another one. */
  async #hasLeft({ id, path }: DocumentRow): Promise<boolean> {
    this.#parts.closing.throwIfAborted();
    return this.#absent.has(id) || this.#paths.has(path) || isGone(path);
  }

  async #thoseThatLeft(rows: DocumentRow[] = []): Promise<DocumentRow[]> {
    const left: DocumentRow[] = [];
    for (const row of rows) if (this.#rows.has(row) && (await this.#hasLeft(row))) left.push(row);
    return left;
  }

  async #firstThatLeft(rows?: DocumentRow[]): Promise<DocumentRow | undefined> {
    return (await this.#thoseThatLeft(rows))[0];
  }

  async #hashOf(file: Arrival): Promise<string | null> {
    this.#parts.closing.throwIfAborted();
    if (!this.#hashes.has(file)) this.#hashes.set(file, await hashOfFile(file.path));
    return this.#hashes.get(file) ?? null;
  }
}

export async function recognise(parts: Parts, files: Arrival[], clues?: Clues): Promise<Recognition> {
  const recogniser = new Recogniser(parts, files, clues ?? { absent: new Set(), exclusions: [] });
  await recogniser.byFileId();
  await recogniser.byPath(({ path }) => path);
  await recogniser.byContent(clues?.exclusions ?? []);
  await recogniser.byCopy();
  await recogniser.byMovedFolder();
  await recogniser.byWords();
  return recogniser;
}
