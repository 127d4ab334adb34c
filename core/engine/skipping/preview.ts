// Trains FBS's preview window, which guesses the next few tokens from an early state.
import { affine, argmax, inBatches, Learner, rowOf, sigmoid, softmax } from '../../learning/maths.ts';
import { type Random, shuffled } from '../../learning/random.ts';
import { type Heads, RANK, TABLE_ROWS, WINDOW } from './heads.ts';

export interface PreviewExample {
  /** Standardised. */
  state: Float32Array;
  /** The table's rows for the tokens that follow. */
  next: number[];
}

const EPOCHS = 3;
const SHARPNESS = 4;

/** How much the guess `ahead` tokens on, from 1, counts in training. */
export const softWindow = (score: number, ahead: number, most = WINDOW): number =>
  sigmoid(SHARPNESS * (most * sigmoid(score) - ahead + 0.5));

/** The table's row for each frequent token. */
export function frequentTokens(tokens: number[]): Map<number, number> {
  const groups = [...Map.groupBy(tokens, (token) => token)].sort(([, a], [, b]) => b.length - a.length);
  return new Map(groups.slice(0, TABLE_ROWS - 1).map(([token], rank) => [token, rank + 1]));
}

export function preview(heads: Heads, state: Float32Array) {
  const projected = affine(heads.project, state);
  const queries = affine(heads.ahead, projected);
  const chances = Array.from({ length: WINDOW }, (_, at) => softmax(affine(heads.table, rowOf(queries, at, RANK))));
  const guesses = chances.map((each) => 1 + argmax(each.subarray(1)));
  const confidences = Float32Array.from(guesses, (guess, at) => chances[at]?.[guess] ?? 0);
  const score = affine(heads.window, confidences)[0] as number;
  return { projected, queries, chances, guesses, confidences, score };
}

export function trainPreview(heads: Heads, examples: PreviewExample[], random: Random): void {
  const project = new Learner(heads.project);
  const ahead = new Learner(heads.ahead);
  const table = new Learner(heads.table);
  const window = new Learner(heads.window);
  for (let epoch = 0; epoch < EPOCHS; epoch++) {
    for (const batch of inBatches(shuffled(examples, random), 32)) {
      for (const { state, next } of batch) {
        const { projected, queries, chances, guesses, confidences, score } = preview(heads, state);
        const queryErrors = new Float32Array(queries.length);
        for (const [at, row] of next.entries()) {
          // Until the last epoch the window means little, and would starve the far guesses.
          const weight = epoch < EPOCHS - 1 ? 1 : softWindow(score, at + 1);
          const errors = (chances[at] as Float64Array).map((chance, each) => weight * (chance - Number(each === row)));
          queryErrors.set(table.back(rowOf(queries, at, RANK), errors), at * RANK);
        }
        project.back(state, ahead.back(projected, queryErrors));
        // The loss above would shrink the window to nothing, so it learns the number of leading right guesses instead.
        const right = [...guesses, -1].findIndex((guess, at) => guess !== next[at]);
        window.back(confidences, [sigmoid(score) - Math.min(1, (right + 0.5) / WINDOW)]);
      }
      for (const learner of [project, ahead, table]) learner.step(0.003 / (1 + epoch), 0.3);
      window.step(0.03);
    }
  }
}
