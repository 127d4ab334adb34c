// A chat that outgrows its context loses its oldest turns in large steps, and at places that do not move as it grows.
// Between two steps every prompt begins alike, so the model reads only what is new.
import type { Exchange } from '../types.ts';

const CHARACTERS_PER_TOKEN = 4;
/** Of the room for the history. */
const STEP = 0.4;

/** The numbers of old turns that may be left out, rising. The last turn always stays. */
export function cutPoints(history: Exchange[], roomTokens: number): number[] {
  const step = STEP * roomTokens * CHARACTERS_PER_TOKEN;
  const points: number[] = [];
  let length = 0;
  for (const [at, { question, answer }] of history.slice(0, -1).entries()) {
    // A template adds about as much to each turn.
    length += question.length + answer.length + 10 * CHARACTERS_PER_TOKEN;
    if (length < step && at < history.length - 2) continue;
    points.push(at + 1);
    length = 0;
  }
  return points;
}
