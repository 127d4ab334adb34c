// The weights of FBS's three modules, laid out as native/skipping/heads.h reads them.

import type { ModelFile } from '../../gguf/inspect.ts';
import type { Random } from '../../learning/random.ts';

export const RANK = 32;
export const WINDOW = 4;
export const LABELS = ['B', 'I', 'S', 'O'] as const;
/** The frequent tokens that the preview can name. Row 0 stands for all others. */
export const TABLE_ROWS = 384;
export const UNITS = 32;
/** A wider state is folded to this, so that a large model's training set fits in memory. */
const WIDEST_STATE = 1024;

/** Where each module's part of the gate's input begins. */
export const FEATURES = {
  state: 0,
  preview: 2 + RANK,
  window: 2 + 2 * RANK,
  chunks: 3 + 2 * RANK + WINDOW,
  labels: 3 + 3 * RANK + WINDOW,
  size: 4 + 3 * RANK + WINDOW + LABELS.length,
};

export interface HeadShape {
  layers: number;
  width: number;
  /** The gate reads the state that enters this layer, and may skip from there to before `end`. */
  probe: number;
  end: number;
}

type Part = 'mean' | 'scale' | 'project' | 'ahead' | 'table' | 'window' | 'label';
export const GATE_PARTS = ['hidden', 'layerBias', 'pace', 'output'] as const;
export type Heads = HeadShape & Record<Part | (typeof GATE_PARTS)[number], Float32Array>;

export function headShape(layers: number, stateWidth: number): HeadShape {
  const probe = Math.max(2, Math.ceil(layers / 4));
  return { layers, width: Math.min(stateWidth, WIDEST_STATE), probe, end: layers - Math.ceil((3 * layers) / 16) };
}

export function headShapeOf({ metadata, architecture }: ModelFile): HeadShape {
  const number = (key: string): number => Number(metadata[`${architecture}.${key}`]);
  return headShape(number('block_count'), number('embedding_length'));
}

export function untrainedHeads(shape: HeadShape, random: Random): Heads {
  const { layers, width } = shape;
  const matrix = (rows: number, inputs: number): Float32Array =>
    Float32Array.from({ length: rows * (inputs + 1) }, () => (2 * random() - 1) / Math.sqrt(inputs));
  return {
    ...shape,
    mean: new Float32Array(width),
    scale: new Float32Array(width).fill(1),
    project: matrix(RANK, width),
    ahead: matrix(WINDOW * RANK, RANK),
    table: matrix(TABLE_ROWS, RANK),
    window: new Float32Array(WINDOW + 1),
    label: new Float32Array(LABELS.length * (width + 1)),
    hidden: matrix(UNITS, FEATURES.size),
    layerBias: new Float32Array(layers * UNITS),
    pace: new Float32Array(UNITS),
    output: matrix(layers, UNITS),
  };
}

/** A state ends with the size and the cosine of its last update. */
export const stateSize = ({ width }: HeadShape): number => width + 2;

export function standardised({ mean, scale }: Heads, state: Float32Array): Float32Array {
  return mean.map((middle, at) => ((state[at] as number) - middle) * (scale[at] as number));
}

/** A few of a state's numbers are far larger than the rest. */
export function fitScale({ mean, scale }: Heads, states: Float32Array[]): void {
  for (const at of mean.keys()) {
    const values = states.map((state) => state[at] as number);
    const middle = values.reduce((sum, value) => sum + value, 0) / values.length;
    mean[at] = middle;
    scale[at] = 1 / Math.sqrt(1e-6 + values.reduce((sum, value) => sum + (value - middle) ** 2, 0) / values.length);
  }
}
