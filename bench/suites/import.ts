// Importing text PDFs against the embedder alone, and what a rescan of an unchanged folder opens.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Library } from '../../core/library/library.ts';
import { missingEncoders, realEncoders } from '../../core/search/testing.ts';
import type { Encoders } from '../../core/search/types.ts';
import { type Database, openStore } from '../../core/store/store.ts';
import { withHeading } from '../../core/text/chunk.ts';
import { dataFolder } from '../datasets.ts';
import { median, type Result, type Row, ratioOf, round, sum } from '../report.ts';

/** Real files that are all text: a long plan, a handbook, an essay and a paper in two columns. */
const TEXT_PDFS = [
  'long-109-pages-health-plan.pdf',
  'plain-employee-handbook.pdf',
  'plain-word-processor-history.pdf',
  'two-column-paper-passage-retrieval.pdf',
].map((name) => join(dataFolder, 'documents', name));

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
async function importSpeed(scratch: string, rounds: number): Promise<Row> {
  const encoders = realEncoders();
  const speeds = { imported: [] as number[], bare: [] as number[] };
  let [pages, chunks] = [0, 0];
  try {
    await encoders.embed(['Loads the model.']);
    for (let turn = 0; turn < rounds; turn++) {
      await withLibrary(join(scratch, `home ${turn}`), encoders, async (library, db) => {
        const taken = await seconds(() => library.add(TEXT_PDFS));
        const unfinished = library.list().find(({ status }) => status !== 'ready');
        if (unfinished) throw new Error(`${unfinished.name} was not indexed. ${unfinished.error ?? ''}`);
        const texts = db
          .prepare<[], { heading: string; text: string }>('SELECT heading, text FROM chunks')
          .all()
          .map(withHeading);
        pages = sum(library.list().map(({ pageCount }) => pageCount));
        chunks = texts.length;
        speeds.imported.push(chunks / taken);
        speeds.bare.push(chunks / (await seconds(() => encoders.embed(texts))));
      });
    }
  } finally {
    await encoders.close();
  }
  return {
    pages,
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

/** Takes `--rounds N` and `--files N`. */
export default async function run(args: string[]): Promise<Result> {
  const number = (value: number) => ({ type: 'string', default: String(value) }) as const;
  const { values } = parseArgs({ args, options: { rounds: number(3), files: number(10_000) } });
  if (!Object.values(values).every((value) => /^[1-9]\d*$/.test(value))) {
    throw new Error('--rounds and --files are positive whole numbers.');
  }
  const scratch = fs.mkdtempSync(join(tmpdir(), 'carrel-import-'));
  try {
    const speed = await importSpeed(scratch, Number(values.rounds));
    return { rows: [speed, await rescan(scratch, Number(values.files))] };
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}
