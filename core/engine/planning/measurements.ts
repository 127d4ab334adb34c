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
    const known = this.#entries[key];
    if (known && !again) return known.values;
    const entry = { values: await measure(), until: Date.now() + keepDays * DAY_MS };
    this.#entries[key] = entry;
    try {
      const temporary = `${this.#path}.${process.pid}`;
      mkdirSync(dirname(this.#path), { recursive: true });
      writeFileSync(temporary, JSON.stringify({ ...this.#read(), [key]: entry }));
      renameSync(temporary, this.#path);
    } catch {
      // A read-only or full model folder only means measuring again next time.
    }
    return entry.values;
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
