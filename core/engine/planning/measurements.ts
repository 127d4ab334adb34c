import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { z } from 'zod';

const savedSchema = z.record(
  z.string(),
  z.object({ values: z.array(z.number().positive()).min(1), until: z.number() }),
);
const DAY_MS = 86_400_000;

/** Remembers timings between runs. The file is only a cache: lost or damaged, it is measured again. */
export class Measurements {
  readonly #path: string;
  readonly #entries: z.infer<typeof savedSchema>;

  constructor(path: string) {
    this.#path = path;
    this.#entries = this.#read();
  }

  async get(key: string, keepDays: number, measure: () => Promise<number[]>, again = false): Promise<number[]> {
    return (!again && this.known(key)) || this.set(key, keepDays, await measure());
  }

  known(key: string): number[] | undefined {
    const entry = this.#entries[key];
    return entry && entry.until > Date.now() ? entry.values : undefined;
  }

  set(key: string, keepDays: number, values: number[]): number[] {
    const entry = { values, until: Date.now() + keepDays * DAY_MS };
    this.#entries[key] = entry;
    this.#save({ [key]: entry });
    return values;
  }

  /** All whose keys begin so. */
  forget(prefix: string): void {
    const expired = Object.entries(this.#entries).filter(([key]) => key.startsWith(prefix));
    for (const [, entry] of expired) entry.until = 0;
    this.#save(Object.fromEntries(expired));
  }

  #save(changes: z.infer<typeof savedSchema>): void {
    try {
      const temporary = `${this.#path}.${process.pid}`;
      mkdirSync(dirname(this.#path), { recursive: true });
      writeFileSync(temporary, JSON.stringify({ ...this.#read(), ...changes }));
      renameSync(temporary, this.#path);
    } catch {
      // A read-only or full model folder only means measuring again next time.
    }
  }

  #read(): z.infer<typeof savedSchema> {
    try {
      const saved = savedSchema.parse(JSON.parse(readFileSync(this.#path, 'utf8')));
      return Object.fromEntries(Object.entries(saved).filter(([, { until }]) => until > Date.now()));
    } catch {
      return {};
    }
  }
}
