// Importing text PDFs against the embedder alone, and what a rescan of an unchanged folder opens.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { withHeading } from '../../core/library/chunks.ts';
import { Library } from '../../core/library/library.ts';
import { buildPdf } from '../../core/library/testing.ts';
import { missingEncoders, realEncoders } from '../../core/search/testing.ts';
import type { Encoders } from '../../core/search/types.ts';
import { type Database, openStore } from '../../core/store/store.ts';
import { median, type Result, type Row, ratioOf, round } from '../report.ts';

const PAGES_PER_FILE = 10;
const WORDS = `the of and a to in is that for with as by on from river mill bridge county stone water wheel harvest
  merchant contract payment notice period tenant building repair winter summer record council measure engine market
  village family letter account report season carried agreed built remained followed opened required annual northern
  several public earlier common narrow`.split(/\s+/);

/** Full pages of made-up prose, the same on every run. */
async function writePdfs(folder: string, files: number): Promise<void> {
  let state = 1;
  const word = (): string => {
    state = (state * 48_271) % 2_147_483_647;
    return WORDS[state % WORDS.length] as string;
  };
  const repeat = (count: number, make: () => string, separator: string) =>
    Array.from({ length: count }, make).join(separator);
  const page = (): string => repeat(5, () => repeat(6, () => `The ${repeat(14, word, ' ')}.`, ' '), '\n \n');
  fs.mkdirSync(folder);
  for (let file = 0; file < files; file++) {
    fs.writeFileSync(join(folder, `report ${file}.pdf`), await buildPdf(Array.from({ length: PAGES_PER_FILE }, page)));
  }
}

async function withLibrary<Value>(
  home: string,
  encoders: Encoders,
  work: (library: Library, db: Database) => Promise<Value>,
): Promise<Value> {
  const store = await openStore({ home, passphrase: 'bench' });
  const library = new Library({ db: store.db, encoders, emit: () => {} });
  try {
    return await work(library, store.db);
  } finally {
    await library.close();
    store.close();
  }
}

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** Each round imports into a new library, parser start included, and then embeds the same texts in one call. */
async function importSpeed(scratch: string, files: number, rounds: number): Promise<Row> {
  const folder = join(scratch, 'pdfs');
  await writePdfs(folder, files);
  const encoders = realEncoders();
  const speeds = { imported: [] as number[], bare: [] as number[] };
  let chunks = 0;
  try {
    await encoders.embed(['Loads the model.']);
    for (let turn = 0; turn < rounds; turn++) {
      await withLibrary(join(scratch, `home ${turn}`), encoders, async (library, db) => {
        const taken = await seconds(() => library.add([folder]));
        const unfinished = library.list().find(({ status }) => status !== 'ready');
        if (unfinished) throw new Error(`${unfinished.name} was not indexed. ${unfinished.error ?? ''}`);
        const texts = db
          .prepare<[], { heading: string; text: string }>('SELECT heading, text FROM chunks')
          .all()
          .map(withHeading);
        chunks = texts.length;
        speeds.imported.push(chunks / taken);
        speeds.bare.push(chunks / (await seconds(() => encoders.embed(texts))));
      });
    }
  } finally {
    await encoders.close();
  }
  return {
    'synthetic PDF pages': files * PAGES_PER_FILE,
    chunks,
    'import, chunks/s': round(median(speeds.imported)),
    'embedder alone, chunks/s': round(median(speeds.bare)),
    ...ratioOf(speeds.imported, speeds.bare),
  };
}

/** How many text files this process opens during `work`. The parser's process is given bytes, never a path. */
async function filesOpened(work: () => Promise<unknown>): Promise<number> {
  const opened = new Set<string>();
  const openers = [fs, fs.promises].flatMap((owner) =>
    Object.entries(owner)
      .filter(([name]) => /^(open|readFile|copyFile|createReadStream|openAsBlob)(Sync)?$/.test(name))
      .map(([name, original]) => ({ owner, name, original: original as (...input: unknown[]) => unknown })),
  );
  for (const { owner, name, original } of openers) {
    Reflect.set(owner, name, (path: unknown, ...rest: unknown[]) => {
      if (String(path).endsWith('.txt')) opened.add(String(path));
      return original(path, ...rest);
    });
  }
  syncBuiltinESMExports();
  try {
    await work();
    return opened.size;
  } finally {
    for (const { owner, name, original } of openers) Reflect.set(owner, name, original);
    syncBuiltinESMExports();
  }
}

async function rescan(scratch: string, files: number): Promise<Row> {
  const [folder, home] = [join(scratch, 'notes'), join(scratch, 'notes home')];
  const write = (file: number, text: string): void => {
    const shelf = join(folder, String(Math.floor(file / 100)));
    fs.mkdirSync(shelf, { recursive: true });
    fs.writeFileSync(join(shelf, `${file}.txt`), text);
    fs.utimesSync(join(shelf, `${file}.txt`), 1e9, 1e9);
  };
  for (let file = 0; file < files; file++) write(file, `This is note ${file}.`);
  const first = await withLibrary(home, missingEncoders, async (library) => {
    const taken = await seconds(() => library.folders.watch(folder).then(() => library.resume()));
    if (library.list().filter(({ pageCount }) => pageCount > 0).length < files) throw new Error('A note was not read.');
    return taken;
  });
  return withLibrary(home, missingEncoders, async (library) => {
    let taken = 0;
    const catchUp = async (): Promise<void> => {
      taken = await seconds(() => library.folders.rescan());
      await library.resume();
    };
    const row = {
      'watched files': files,
      'first import without vectors, s': round(first),
      'opened by a rescan': await filesOpened(catchUp),
      'rescan, s': round(taken),
    };
    write(0, 'This is note X.');
    return { ...row, 'opened after one has changed': await filesOpened(catchUp) };
  });
}

/** Takes `--pdfs N`, `--rounds N` and `--files N`. */
export default async function run(args: string[]): Promise<Result> {
  const number = (value: number) => ({ type: 'string', default: String(value) }) as const;
  const { values } = parseArgs({ args, options: { pdfs: number(20), rounds: number(3), files: number(10_000) } });
  if (!Object.values(values).every((value) => /^[1-9]\d*$/.test(value))) {
    throw new Error('--pdfs, --rounds and --files are positive whole numbers.');
  }
  const scratch = fs.mkdtempSync(join(tmpdir(), 'carrel-import-'));
  try {
    const speed = await importSpeed(scratch, Number(values.pdfs), Number(values.rounds));
    return { rows: [speed, await rescan(scratch, Number(values.files))] };
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}
