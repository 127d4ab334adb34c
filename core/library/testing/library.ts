import { mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { Search } from '../../search/search.ts';
import { missingEncoders } from '../../search/testing.ts';
import type { Encoders } from '../../search/types.ts';
import { temporaryFolder, temporaryStore } from '../../store/testing.ts';
import { Library, type LibraryOptions } from '../library.ts';
import type { LibraryEvent } from '../types.ts';

interface Options extends Partial<LibraryOptions> {
  home?: string;
  folder?: string;
  models?: Encoders;
}

/** Markdown that makes `count` chunks. */
export const sections = (count: number, text = 'Otters.'): string =>
  Array.from({ length: count }, (_, n) => `# Part ${n}\n\n${text}`).join('\n\n');

export const statuses = (items: { status: string }[]): string[] => items.map(({ status }) => status);

/** A library on a real store, and a folder for its files. Both last for the current test. */
export async function testLibrary(options: Options = {}) {
  const { home = temporaryFolder(), folder = temporaryFolder(), models = missingEncoders, ...rest } = options;
  const { db } = await temporaryStore(home);
  const encoders = { ...models, embed: vi.fn<Encoders['embed']>((...input) => models.embed(...input)) };
  const emit = vi.fn<(event: LibraryEvent) => void>();
  const library = new Library({ db, encoders, emit, ...rest });
  onTestFinished(() => library.close());
  const write = (name: string, content: string | Uint8Array): string => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  };
  /** As if it had been saved long ago. */
  const writeOld = (name: string, content: string | Uint8Array): string => {
    const path = write(name, content);
    utimesSync(path, 1000, 1000);
    return path;
  };
  const count = (table: string) => db.prepare(`SELECT count(*) FROM ${table}`).pluck().get();
  const find = (query: string) => new Search({ db, encoders: missingEncoders }).query(query);
  return { home, db, folder, encoders, emit, library, write, writeOld, count, find };
}
