// YONO (Lee et al., 2022) cuts one model by depth: its lower half retrieves, and the layers after it rerank.

import type { TokenStates } from '../../engine/types.ts';
import { rowOf } from '../../learning/maths.ts';

export type Job = 'retrieve' | 'rerank';

/** The state of each token of a text, after the layers that do this job. */
export type ReadStates = (text: string, job: Job) => Promise<Float32Array[]>;

export function layerFor(job: Job, layers: number): number {
  return Math.round(job === 'retrieve' ? layers / 2 : (2 * layers) / 3);
}

export function rowsOf({ values, width }: TokenStates): Float32Array[] {
  return Array.from({ length: values.length / width }, (_, row) => rowOf(values, row, width));
}
