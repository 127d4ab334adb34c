import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { CarrelError } from '../core/base/errors.ts';
import { packageRoot } from '../core/base/paths.ts';
import { Library } from '../core/library/library.ts';
import { parseDocument } from '../core/library/parse.ts';
import { realEncoders } from '../core/search/testing.ts';
import type { Keychain } from '../core/store/keychain.ts';
import { openStore } from '../core/store/store.ts';

export interface CorpusPassage {
  id: string;
  title: string;
  text: string;
}

export interface Question {
  id: string;
  question: string;
  answers: string[];
  /** Ids of passages. */
  relevant: string[];
  split: 'train' | 'test';
  unanswerable?: true;
}

export const dataFolder = resolve(process.env.CARREL_BENCH_DATA || join(packageRoot, '..', 'shared', 'data'));

/** Reads a file of one JSON value a line, given its path in the data folder. */
export function readLines<Row>(...path: string[]): Row[] {
  const file = join(dataFolder, ...path);
  if (!existsSync(file)) {
    throw new CarrelError('not-found', `${file} is missing. Set CARREL_BENCH_DATA to the folder with the data sets.`);
  }
  return readFileSync(file, 'utf8')
    .split('\n')
    .filter((line) => line.trim())
    .map((line) => JSON.parse(line) as Row);
}

export function readCorpus(name: string): CorpusPassage[] {
  return readLines<CorpusPassage>(name, 'corpus.jsonl');
}

export function readQuestions(name: string, split: Question['split']): Question[] {
  return readLines<Question>(name, 'questions.jsonl').filter((question) => question.split === split);
}

/** `count` items at even steps through the list. */
export function evenSample<Item>(items: Item[], count: number): Item[] {
  const step = (index: number): number => Math.floor((index * count) / items.length);
  return items.filter((_, index) => step(index + 1) > step(index));
}

/** A larger sample from the same seed holds the smaller one. */
export function stableSample(questions: Question[], count: number, seed = '1'): Question[] {
  const key = ({ id }: Question): string => createHash('sha256').update(`${seed} ${id}`).digest('hex');
  return questions.toSorted((a, b) => (key(a) < key(b) ? -1 : 1)).slice(0, count);
}

/** The id of the passage that a hit's or a citation's file holds. */
export function passageId(file: string): string {
  return decodeURIComponent(basename(file, '.md'));
}

const refuse = (): Promise<never> => Promise.reject(new Error('Public data needs no keychain.'));
export const noKeychain: Keychain = { get: refuse, set: refuse, remove: refuse };

/** Changes whenever the corpus, or the way in which it is cut, does. */
async function fingerprint(files: { name: string; bytes: Buffer }[]): Promise<string> {
  const hash = createHash('sha256');
  for (const file of files) hash.update(JSON.stringify([file.name, (await parseDocument(file)).chunks]));
  return hash.digest('hex').slice(0, 12);
}

/** A data folder, usable as CARREL_HOME, that holds the corpus with one document a passage. Built once, resumably. */
export function indexedCorpus(name: string): Promise<string> {
  const files = readCorpus(name).map(({ id, title, text }) => ({
    name: `${encodeURIComponent(id)}.md`,
    bytes: Buffer.from(`# ${title}\n\n${text}\n`),
  }));
  return indexedFiles(name, files);
}

export async function indexedFiles(name: string, files: { name: string; bytes: Buffer }[]): Promise<string> {
  const cache = join(packageRoot, '.cache', 'bench', name.replaceAll('/', '-'));
  const version = await fingerprint(files);
  const home = join(cache, version);
  const finished = join(home, 'finished');
  if (existsSync(finished)) return home;

  const folder = join(home, 'corpus');
  mkdirSync(folder, { recursive: true });
  for (const old of readdirSync(cache)) if (old !== version) rmSync(join(cache, old), { recursive: true });
  for (const file of files) writeFileSync(join(folder, file.name), file.bytes);

  const store = await openStore({ home, keychain: noKeychain });
  const encoders = realEncoders();
  let ready = 0;
  const library = new Library({
    db: store.db,
    encoders,
    emit: (event) => {
      if (event.type !== 'document' || event.document.status !== 'ready') return;
      if (++ready % 250 === 0) console.error(`Indexing ${name}: ${ready} of ${files.length}`);
    },
  });
  try {
    await library.add([folder]);
    await library.finishIndexing();
    const unfinished = library.list().find(({ status }) => status !== 'ready');
    if (unfinished)
      throw new Error(`${unfinished.name} was not indexed. ${unfinished.error ?? 'The embedder is missing.'}`);
    writeFileSync(finished, '');
    return home;
  } finally {
    await library.close();
    await encoders.close();
    store.close();
  }
}
