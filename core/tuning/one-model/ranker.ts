// Embeds and reranks with a chat model's own layers.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packageRoot } from '../../base/paths.ts';
import { inTurn } from '../../base/turns.ts';
import type { Features } from '../../learning/head.ts';
import { mean } from '../../learning/maths.ts';
import { splitSentences } from '../../text/sentences.ts';
import { type Basis, fitBasis, pooled, standardised } from './basis.ts';
import { matchFeatures } from './heads.ts';
import type { Job, ReadStates } from './layers.ts';

/** Made from the sample documents, so it holds nothing of the user's and outlasts any removal. */
export interface Calibration extends Record<Job, Basis> {
  unrelated: Features;
}

const SAMPLES = ['Bicycle care.txt', 'Bread at home.md'];

export async function calibrate(read: ReadStates): Promise<Calibration> {
  const [first = '', second = ''] = await Promise.all(
    SAMPLES.map((name) => readFile(join(packageRoot, 'resources', 'samples', name), 'utf8')),
  );
  const paragraphs = `${first}\n\n${second}`.split(/\n\s*\n/);
  const basisFor = async (job: Job) => fitBasis((await inTurn(paragraphs, (text) => read(text, job))).flat());
  const bases = { retrieve: await basisFor('retrieve'), rerank: await basisFor('rerank') };

  const ranker = new Ranker(read, bases);
  const other = await ranker.tokens(second);
  const sentences = splitSentences(first).slice(1, 6);
  const pairs = await inTurn(sentences, async ({ start, end }) =>
    matchFeatures(await ranker.tokens(first.slice(start, end)), other),
  );
  const names = Object.keys(pairs[0] ?? {});
  return {
    ...bases,
    unrelated: Object.fromEntries(names.map((name) => [name, mean(pairs.map((pair) => pair[name] as number))])),
  };
}

export class Ranker {
  readonly #read: ReadStates;
  readonly #bases: Record<Job, Basis>;

  constructor(read: ReadStates, bases: Record<Job, Basis>) {
    this.#read = read;
    this.#bases = bases;
  }

  async vector(text: string): Promise<Float32Array> {
    return pooled(this.#bases.retrieve, await this.#read(text, 'retrieve'));
  }

  async tokens(text: string): Promise<Float32Array[]> {
    return (await this.#read(text, 'rerank')).map((state) => standardised(this.#bases.rerank, state));
  }

  async features(question: string, passages: string[]): Promise<Features[]> {
    const asked = await this.tokens(question);
    return inTurn(passages, async (passage) => matchFeatures(asked, await this.tokens(passage)));
  }
}
