// Trains the search adapter. An objective says which passages a lesson is scored on, and what their cosines cost.
import type { Sloped } from '../learning/head.ts';
import { addTimes, dot, inBatches, toUnit } from '../learning/maths.ts';
import { type Random, shuffled } from '../learning/random.ts';
import { type Adapter, type Pull, pulled, pullsOn, untrainedAdapter } from '../search/adapter.ts';
import type { Scores } from '../search/fusion.ts';

/** One question. Passages are chunk ids. */
export interface Lesson {
  vector: Float32Array;
  helpful: number[];
  unhelpful: number[];
  /** What search finds for it, and the passages above. */
  pool: number[];
  /** BM25, for the pool. */
  keyword: Scores;
  /** Where only the answer is known: the scores of a search that saw it, best first. */
  guide?: Scores;
  vectorOf(id: number): Float32Array;
  /** The reranker's logit. */
  judge(id: number): Promise<number | undefined>;
  /** The reader's log chance of the answer. */
  read(id: number): Promise<number | undefined>;
}

export interface Step {
  batch: Lesson[];
  /** From 0 to 1. */
  progress: number;
  random: Random;
  /** Under the adapter as it stands. */
  cosineOf(id: number): number;
}

export interface Example {
  passages: number[];
  loss(cosines: number[]): Sloped;
  /** The size of a step down that loss. */
  rate: number;
}

/** Gives nothing for a lesson that lacks its kind of signal. */
export type Objective = (lesson: Lesson, step: Step) => Promise<Example | undefined>;

// These were chosen on SciFact's train split.
export const TEMPERATURE = 0.1;
const EPOCHS = 8;
const BATCH = 32;

/** Turns a loss on logits into one on cosines. */
export function overLogits(passages: number[], loss: (logits: number[]) => Sloped): Example {
  return {
    passages,
    rate: TEMPERATURE,
    loss(cosines) {
      const { value, slopes } = loss(cosines.map((cosine) => cosine / TEMPERATURE));
      return { value, slopes: slopes.map((slope) => slope / TEMPERATURE) };
    },
  };
}

/** The loss, with its gradient by the question's vector before that is normalised. */
export function lossAt(
  moved: Float32Array,
  passages: Float32Array[],
  loss: Example['loss'],
): { value: number; gradient: Float32Array } {
  const length = Math.sqrt(dot(moved, moved));
  const cosines = passages.map((passage) => dot(moved, passage) / length);
  const { value, slopes } = loss(cosines);
  const gradient = new Float32Array(moved.length);
  for (const [at, passage] of passages.entries()) addTimes(gradient, passage, (slopes[at] as number) / length);
  addTimes(gradient, moved, -dot(slopes, cosines) / length ** 2);
  return { value, gradient };
}

/** Each phase's objectives take turns on every lesson. `afterBatch` may pause the work, or end it by throwing. */
export async function trainAdapter(
  lessons: Lesson[],
  phases: Objective[][],
  random: Random,
  afterBatch: (done: number) => unknown = () => {},
): Promise<Adapter> {
  const adapter = untrainedAdapter(lessons.map(({ vector }) => vector));
  const knownPulls = new Map<Lesson, Pull[]>();

  async function learn(lesson: Lesson, objective: Objective, batch: Lesson[], progress: number): Promise<void> {
    const pulls = knownPulls.get(lesson) ?? pullsOn(adapter, lesson.vector);
    knownPulls.set(lesson, pulls);
    const moved = pulled(lesson.vector, pulls);
    const unit = toUnit(moved);
    const cosineOf = (id: number): number => dot(unit, lesson.vectorOf(id));
    const example = await objective(lesson, { batch, progress, random, cosineOf });
    if (!example) return;
    const { gradient } = lossAt(moved, example.passages.map(lesson.vectorOf), example.loss);
    for (const { shift, share } of pulls) addTimes(shift, gradient, -example.rate * share);
  }

  for (const [phase, objectives] of phases.entries()) {
    const batches = Array.from({ length: EPOCHS }, () => inBatches(shuffled(lessons, random), BATCH)).flat();
    for (const [at, batch] of batches.entries()) {
      const progress = at / batches.length;
      for (const lesson of batch) for (const objective of objectives) await learn(lesson, objective, batch, progress);
      await afterBatch((phase + progress) / phases.length);
    }
  }
  return adapter;
}
