import { appendFileSync, mkdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';

const LARGEST_BYTES = 2 ** 21;

/** Lines that several processes may append to. A full file is kept for one more round. */
export class RollingFile {
  readonly #path: string;
  readonly #older: string;

  constructor(path: string) {
    this.#path = path;
    this.#older = `${path}.1`;
  }

  append(line: string): void {
    mkdirSync(dirname(this.#path), { recursive: true, mode: 0o700 });
    const size = statSync(this.#path, { throwIfNoEntry: false })?.size ?? 0;
    if (size > LARGEST_BYTES) renameSync(this.#path, this.#older);
    appendFileSync(this.#path, `${line}\n`, { mode: 0o600 });
  }

  /** Oldest first. */
  lines(): string[] {
    return [this.#older, this.#path].flatMap((path) =>
      statSync(path, { throwIfNoEntry: false }) ? readFileSync(path, 'utf8').split('\n').filter(Boolean) : [],
    );
  }

  clear(): void {
    for (const path of [this.#older, this.#path]) rmSync(path, { force: true });
  }
}
