// A library far larger than can be embedded in minutes, made from real passages and their real vectors.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packageRoot } from '../../core/base/paths.ts';
import type { Encoders } from '../../core/search/types.ts';
import { sealFilledBlocks } from '../../core/search/vector-blocks.ts';
import type { Database } from '../../core/store/store.ts';
import { fromBlob, toBlob } from '../../core/store/vector.ts';
import { type CorpusPassage, evenSample, readCorpus, readQuestions } from '../datasets.ts';

const SETS = ['scifact', 'multihop', 'squad2'];
/** About the most that a chunk holds. */
const CHARACTERS = 1000;
const DOCUMENT_CHUNKS = 2000;
/** How many other vectors are mixed into one, and their share of its variance. */
const STRANGERS = 8;
const STRANGE_SHARE = 0.5;

export function readPassages(): CorpusPassage[] {
  return SETS.flatMap(readCorpus).map((passage) => ({ ...passage, text: passage.text.slice(0, CHARACTERS) }));
}

/** As many from each set. */
export function sampleQuestions(count: number): string[] {
  const sets = SETS.map((name) => evenSample(readQuestions(name, 'test'), Math.ceil(count / SETS.length)));
  return Array.from(
    { length: count },
    (_, at) => sets[at % SETS.length]?.[Math.floor(at / SETS.length)]?.question ?? [],
  ).flat();
}

/** The embedder's own vectors for an even sample of the passages, kept between runs. */
export async function realVectors(
  encoders: Encoders,
  passages: CorpusPassage[],
  count: number,
): Promise<Float32Array[]> {
  const texts = evenSample(passages, count).map(({ title, text }) => `${title}\n${text}`);
  const name = createHash('sha256').update(JSON.stringify(texts)).digest('hex').slice(0, 12);
  const file = join(packageRoot, '.cache', 'bench', 'scale', name);
  if (!existsSync(file)) {
    console.error(`Embedding ${texts.length} passages`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(`${file}.part`, Buffer.concat((await encoders.embed(texts)).map(toBlob)));
    renameSync(`${file}.part`, file);
  }
  const values = fromBlob(readFileSync(file));
  const width = values.length / texts.length;
  return texts.map((_, row) => values.subarray(row * width, (row + 1) * width));
}

function seeded(seed: number): (below: number) => number {
  let state = seed;
  return (below) => {
    state = (state * 48_271) % 2_147_483_647;
    return Math.floor((state / 2_147_483_647) * below);
  };
}

/**
 * Each vector is the real vectors' mean, plus one real vector's difference from it, plus eight others' differences with
 * random signs, scaled to length 1. The weights keep the real mean and covariance, and the first keeps subjects in
 * clusters. They come in random order, so neither a block's centre nor a shared page on disk helps the index.
 */
export function vectorMaker(real: Float32Array[]): () => Float32Array {
  const draw = seeded(20_240_611);
  const mean = (real[0] as Float32Array).map(
    (_, at) => real.reduce((sum, vector) => sum + (vector[at] as number), 0) / real.length,
  );
  const differences = real.map((vector) => vector.map((value, at) => value - (mean[at] as number)));
  return () => {
    const vector = mean.slice();
    for (let part = 0; part <= STRANGERS; part++) {
      const weight =
        part === 0 ? Math.sqrt(1 - STRANGE_SHARE) : (2 * draw(2) - 1) * Math.sqrt(STRANGE_SHARE / STRANGERS);
      const difference = differences[draw(real.length)] as Float32Array;
      for (let at = 0; at < vector.length; at++)
        vector[at] = (vector[at] as number) + weight * (difference[at] as number);
    }
    let squares = 0;
    for (let at = 0; at < vector.length; at++) squares += (vector[at] as number) ** 2;
    const length = Math.sqrt(squares);
    for (let at = 0; at < vector.length; at++) vector[at] = (vector[at] as number) / length;
    return vector;
  };
}

/** Adds chunks until there are `size`. Each is the first half of one real passage and the second half of another. */
export function grow(db: Database, size: number, passages: CorpusPassage[], nextVector: () => Float32Array): void {
  const draw = seeded(size);
  const halves = passages.map(({ title, text }) => {
    const middle = Math.max(0, text.indexOf(' ', text.length / 2));
    return { title, first: text.slice(0, middle), second: text.slice(middle) };
  });
  const pick = () => halves[draw(halves.length)] as (typeof halves)[number];
  const addDocument = db.prepare(
    `INSERT INTO documents (path, origin, name, format, status, added_at) VALUES (:name, 'upload', :name, 'text', 'ready', 0)`,
  );
  const addChunks = db.prepare(
    `INSERT INTO chunks (document_id, page, start, end, heading, text)
     SELECT ?, 1, 0, 0, value ->> 0, value ->> 1 FROM json_each(?)`,
  );
  const addVector = db.prepare('INSERT INTO chunk_vectors (chunk_id, vector) VALUES (?, ?)');
  const add = db.transaction((first: number, count: number) => {
    const chunks = Array.from({ length: count }, pick).map(({ title, first }) => [title, first + pick().second]);
    addChunks.run(addDocument.run({ name: `${first}.txt` }).lastInsertRowid, JSON.stringify(chunks));
    for (let id = first; id < first + count; id++) addVector.run(id, toBlob(nextVector()));
    sealFilledBlocks(
      db,
      chunks.map((_, index) => first + index),
    );
  });
  const present = db.prepare('SELECT count(*) FROM chunks').pluck().get() as number;
  for (let done = present; done < size; done += DOCUMENT_CHUNKS) add(done + 1, Math.min(DOCUMENT_CHUNKS, size - done));
}
