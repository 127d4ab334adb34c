// What tuning learns: q' = normalise(q + U φ(Vᵀq)) on the question's vector. The passages' vectors never change.
// V holds the questions that it was tuned on, and φ is zero far from them, so other subjects are searched as before.
import { addTimes, dot, rowOf, toUnit } from '../learning/maths.ts';

/** Two rows for each question that it was tuned on: that question's vector, and its learned shift. */
export type Adapter = Float32Array;

/** A shift, with the share of it that one question takes. */
export interface Pull {
  shift: Float32Array;
  share: number;
}

/** The cosine from which a tuned question counts as related. Chosen on SciFact's train split. */
const RELATED = 0.4;

export function untrainedAdapter(questions: Float32Array[]): Adapter {
  const width = questions[0]?.length ?? 0;
  const adapter = new Float32Array(2 * width * questions.length);
  for (const [at, question] of questions.entries()) adapter.set(question, 2 * at * width);
  return adapter;
}

/** The shifts are views of the adapter. */
export function pullsOn(adapter: Adapter, question: Float32Array): Pull[] {
  const width = question.length;
  const pulls: Pull[] = [];
  for (let row = 0; row * width < adapter.length; row += 2) {
    const nearness = (dot(rowOf(adapter, row, width), question) - RELATED) / (1 - RELATED);
    if (nearness > 0) pulls.push({ shift: rowOf(adapter, row + 1, width), share: nearness ** 2 });
  }
  const total = pulls.reduce((sum, { share }) => sum + share, 0);
  return total > 1 ? pulls.map(({ shift, share }) => ({ shift, share: share / total })) : pulls;
}

export function pulled(question: Float32Array, pulls: Pull[]): Float32Array {
  const moved = question.slice();
  for (const { shift, share } of pulls) addTimes(moved, shift, share);
  return moved;
}

/** An adapter of another width, or a damaged one, leaves the question as it is. */
export function adapt(adapter: Adapter, question: Float32Array): Float32Array {
  const pulls = adapter.length % (2 * question.length) === 0 ? pullsOn(adapter, question) : [];
  const moved = pulls.length > 0 ? toUnit(pulled(question, pulls)) : question;
  return moved.every(Number.isFinite) ? moved : question;
}

export interface AdapterSource {
  /** Nothing if it was made for another embedder. */
  for(embedder: string): Adapter | undefined;
}
