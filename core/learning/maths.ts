// The arithmetic of small heads. A matrix has a row for each output, and the bias at the end of the row.

export const sigmoid = (value: number): number => 1 / (1 + Math.exp(-value));
export const logit = (chance: number): number => Math.log(chance / (1 - chance));

export function mean(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i] as number;
  return total / Math.max(1, values.length);
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] as number) * (b[i] as number);
  return sum;
}

export function addTimes(total: Float32Array, added: Float32Array, factor: number): void {
  for (let i = 0; i < total.length; i++) (total[i] as number) += factor * (added[i] as number);
}

export function toUnit(vector: Float32Array): Float32Array {
  const length = Math.sqrt(dot(vector, vector));
  return vector.map((value) => value / length);
}

export function argmax(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if ((values[i] as number) > (values[best] as number)) best = i;
  return best;
}

export function softmax(values: ArrayLike<number>, temperature = 1): Float64Array {
  const most = values[argmax(values)] as number;
  const chances = new Float64Array(values.length);
  let total = 0;
  for (let i = 0; i < values.length; i++) total += chances[i] = Math.exp(((values[i] as number) - most) / temperature);
  for (let i = 0; i < values.length; i++) (chances[i] as number) /= total;
  return chances;
}

export function logSumExp(values: readonly number[]): number {
  const most = values.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY);
  if (!Number.isFinite(most)) return most;
  return most + Math.log(values.reduce((sum, value) => sum + Math.exp(value - most), 0));
}

export function affine(matrix: Float32Array, input: Float32Array): Float32Array {
  const { length } = input;
  const output = new Float32Array(matrix.length / (length + 1));
  for (let row = 0, at = 0; row < output.length; row++, at += length + 1) {
    let sum = matrix[at + length] as number;
    for (let i = 0; i < length; i++) sum += (matrix[at + i] as number) * (input[i] as number);
    output[row] = sum;
  }
  return output;
}

/** Adam, on weights that it changes in place. */
export class Learner {
  readonly weights: Float32Array;
  readonly gradient: Float32Array;
  readonly #first: Float32Array;
  readonly #second: Float32Array;
  #steps = 0;

  constructor(weights: Float32Array) {
    this.weights = weights;
    this.gradient = new Float32Array(weights.length);
    this.#first = new Float32Array(weights.length);
    this.#second = new Float32Array(weights.length);
  }

  /** Takes the loss's gradient at the output of `affine`, and gives that at its input. */
  back(input: Float32Array, errors: ArrayLike<number>): Float32Array {
    const { weights, gradient } = this;
    const { length } = input;
    const passed = new Float32Array(length);
    for (let row = 0, at = 0; row < errors.length; row++, at += length + 1) {
      const error = errors[row] as number;
      if (Math.abs(error) < 1e-4) continue;
      (gradient[at + length] as number) += error;
      for (let i = 0; i < length; i++) {
        (gradient[at + i] as number) += error * (input[i] as number);
        (passed[i] as number) += error * (weights[at + i] as number);
      }
    }
    return passed;
  }

  step(rate: number, decay = 0): void {
    const { weights, gradient } = this;
    const [first, second] = [this.#first, this.#second];
    const size = (rate * Math.sqrt(1 - 0.999 ** ++this.#steps)) / (1 - 0.9 ** this.#steps);
    for (let i = 0; i < weights.length; i++) {
      const slope = gradient[i] as number;
      first[i] = 0.9 * (first[i] as number) + 0.1 * slope;
      second[i] = 0.999 * (second[i] as number) + 0.001 * slope * slope;
      const move = (size * (first[i] as number)) / (Math.sqrt(second[i] as number) + 1e-8);
      weights[i] = (weights[i] as number) * (1 - rate * decay) - move;
    }
    gradient.fill(0);
  }
}

export function inBatches<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

export const rowOf = (table: Float32Array, row: number, width: number): Float32Array =>
  table.subarray(row * width, (row + 1) * width);
