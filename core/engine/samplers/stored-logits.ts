import { argmax } from '../../learning/maths.ts';
import type { Logits } from '../backend.ts';

/** Logits that outlast their pass. */
export function storedLogits(row: Float32Array): Logits {
  const at = (token: number): number => row[token] ?? Number.NEGATIVE_INFINITY;
  const bestFirst = (a: number, b: number): number => at(b) - at(a) || a - b;
  return {
    vocabularySize: row.length,
    of: at,
    all: () => row.slice(),
    logTotal() {
      const most = at(argmax(row));
      let total = 0;
      for (let token = 0; token < row.length; token++) total += Math.exp((row[token] as number) - most);
      return most + Math.log(total);
    },
    top(count) {
      let best: number[] = [];
      let floor: number | undefined;
      for (let token = 0; token < row.length; token++) {
        if ((floor !== undefined && (row[token] as number) <= floor) || best.push(token) < 2 * count) continue;
        best = best.sort(bestFirst).slice(0, count);
        floor = at(best.at(-1) as number);
      }
      const tokens = Int32Array.from(best.sort(bestFirst).slice(0, count));
      return { tokens, logits: Float32Array.from(tokens, at) };
    },
  };
}
