// A linear head over named features, so that a stored one can be read.
import { Learner } from './maths.ts';

export type Features = Record<string, number>;
export type Head = Record<string, number>;

/** A value, with its derivative by each of the scores that it was computed from. */
export interface Sloped {
  value: number;
  slopes: number[];
}

export type Loss = (scores: number[]) => Sloped;

/** The loss of the scores divided by a temperature. */
export function tempered(temperature: number, loss: Loss): Loss {
  return (scores) => {
    const { value, slopes } = loss(scores.map((score) => score / temperature));
    return { value, slopes: slopes.map((slope) => slope / temperature) };
  };
}

export function scoreOf(head: Head, features: Features): number {
  let score = 0;
  for (const name in features) score += (head[name] ?? 0) * (features[name] as number);
  return score;
}

export const scoresOf = (head: Head, items: Features[]): number[] => items.map((item) => scoreOf(head, item));

/** Under names of their own, features get weights of their own: for another output, or for an interaction. */
export function prefixed(prefix: string, features: Features, factor = 1): Features {
  return Object.fromEntries(Object.entries(features).map(([name, value]) => [`${prefix} ${name}`, value * factor]));
}

export function addScaled(total: Sloped, { value, slopes }: Sloped, factor: number): void {
  total.value += factor * value;
  for (const [index, slope] of slopes.entries()) total.slopes[index] = (total.slopes[index] ?? 0) + factor * slope;
}

export const zero = (count: number): Sloped => ({ value: 0, slopes: new Array<number>(count).fill(0) });

/** Items that are scored together, and what their scores cost. */
export interface Example {
  items: Features[];
  loss(scores: number[]): Sloped;
}

export class HeadTrainer {
  readonly #names: string[];
  readonly #learner: Learner;
  readonly #rows = new WeakMap<Features, Float32Array>();

  constructor(start: Head, items: Features[]) {
    this.#names = [...new Set([start, ...items].flatMap(Object.keys))];
    this.#learner = new Learner(Float32Array.from(this.#names, (name) => start[name] ?? 0));
  }

  get head(): Head {
    const { weights } = this.#learner;
    return Object.fromEntries(this.#names.map((name, at) => [name, Number((weights[at] as number).toFixed(4))]));
  }

  scores(items: Features[]): number[] {
    const { weights } = this.#learner;
    return items.map((item) => this.#row(item).reduce((sum, value, at) => sum + value * (weights[at] as number), 0));
  }

  /** One step down the mean loss, plus `ridge` times half the squared weights. */
  step(examples: Example[], rate: number, ridge = 0): void {
    const { gradient, weights } = this.#learner;
    for (const { items, loss } of examples) {
      for (const [index, slope] of loss(this.scores(items)).slopes.entries()) {
        const row = this.#row(items[index] as Features);
        for (let at = 0; at < row.length; at++)
          (gradient[at] as number) += (slope * (row[at] as number)) / examples.length;
      }
    }
    for (const [at, weight] of weights.entries()) (gradient[at] as number) += ridge * weight;
    this.#learner.step(rate);
  }

  #row(item: Features): Float32Array {
    const row = this.#rows.get(item) ?? Float32Array.from(this.#names, (name) => item[name] ?? 0);
    this.#rows.set(item, row);
    return row;
  }
}

export function fitHead(examples: Example[], { steps = 300, rate = 0.05, ridge = 0.003 } = {}): Head {
  const trainer = new HeadTrainer(
    {},
    examples.flatMap(({ items }) => items),
  );
  for (let step = 0; step < steps; step++) trainer.step(examples, rate, ridge);
  return trainer.head;
}
