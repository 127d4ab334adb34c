// A vector in three bits for each dimension, after RaBitQ (Gao and Long, 2024), without its rotation. The first layer of
// bits holds the signs of what sets a vector apart from its block's centre, so it also tells apart passages that are much
// alike. Each further layer holds the signs of what is still missing, and is read only for promising vectors.
import { dot } from '../learning/maths.ts';
import { fromBlob } from '../store/vector.ts';

/** Views of `bytes`, which is also the stored form. */
export interface Codes {
  bytes: Uint8Array;
  centre: Float32Array;
  /** Each vector's chunk id, less the block's first. */
  places: Float32Array;
  /** Each vector's product with the centre. */
  offsets: Float32Array;
  /** The weight of each vector's first layer when it is read alone. */
  scales: Float32Array;
  /** The weight of each layer when all are read. This and `signs` go layer by layer, and within that vector by vector. */
  weights: Float32Array;
  signs: Int32Array;
}

const LAYERS = 3;
/** The number of vectors and their width. */
const HEADER = 2;
/** Two standard errors of the first layer's estimate, in units of its scale and of the query's distance from the centre. */
const MARGIN = 1.2;

const wordsFor = (width: number): number => Math.ceil(width / 32);

export function readCodes(bytes: Uint8Array): Codes {
  const numbers = fromBlob(bytes);
  const [count = 0, width = 0] = numbers;
  let end = HEADER;
  const take = (length: number): Float32Array => {
    end += length;
    return numbers.subarray(end - length, end);
  };
  return {
    bytes,
    centre: take(width),
    places: take(count),
    offsets: take(count),
    scales: take(count),
    weights: take(LAYERS * count),
    signs: new Int32Array(numbers.buffer, numbers.byteOffset + 4 * end, numbers.length - end),
  };
}

/** Writes the signs of `rest`, takes from it what they account for, and returns their weight. */
function peelLayer(rest: Float32Array, signs: Int32Array, firstWord: number): number {
  let weight = 0;
  for (let at = 0; at < rest.length; at++) weight += Math.abs(rest[at] as number);
  weight /= rest.length;
  for (let at = 0; at < rest.length; at++) {
    const bit = +((rest[at] as number) > 0);
    const word = firstWord + (at >> 5);
    signs[word] = (signs[word] as number) | (bit << (at & 31));
    rest[at] = (rest[at] as number) - (2 * bit - 1) * weight;
  }
  return weight;
}

export function makeCodes(places: number[], vectors: Float32Array[]): Codes {
  const count = vectors.length;
  const width = vectors[0]?.length ?? 0;
  const words = wordsFor(width);
  const numbers = new Float32Array(HEADER + width + count * (3 + LAYERS * (1 + words)));
  numbers.set([count, width]);
  const codes = readCodes(new Uint8Array(numbers.buffer));
  const { centre, offsets, scales, weights, signs } = codes;
  codes.places.set(places);
  for (const vector of vectors) {
    for (let at = 0; at < width; at++) centre[at] = (centre[at] as number) + (vector[at] as number) / count;
  }
  const apart = new Float32Array(width);
  const rest = new Float32Array(width);
  for (const [row, vector] of vectors.entries()) {
    offsets[row] = dot(vector, centre);
    for (let at = 0; at < width; at++) apart[at] = (vector[at] as number) - (centre[at] as number);
    const squares = dot(apart, apart);
    if (squares === 0) continue;
    rest.set(apart);
    const peeled = Array.from({ length: LAYERS }, (_, layer) => peelLayer(rest, signs, (layer * count + row) * words));
    // Signs fall short of what they stand for. Both kinds of weight make up for that, so estimates have no bias.
    scales[row] = squares / (width * (peeled[0] as number));
    const stretch = squares / (squares - dot(apart, rest));
    for (const [layer, weight] of peeled.entries()) weights[layer * count + row] = weight * stretch;
  }
  return codes;
}

/** Returns a function that estimates the query's product with each vector of a block: roughly, if it is far below `bar`. */
export function estimator(query: Float32Array): (codes: Codes, bar?: number) => Float32Array {
  const words = wordsFor(query.length);
  const apart = new Float32Array(32 * words);
  const table = new Float32Array(1024 * words);
  return ({ centre, offsets, scales, weights, signs }, bar = Number.NEGATIVE_INFINITY) => {
    for (let at = 0; at < centre.length; at++) apart[at] = (query[at] as number) - (centre[at] as number);
    fillTable(table, apart);
    const shared = dot(centre, apart);
    const margin = MARGIN * Math.sqrt(dot(apart, apart));
    const count = offsets.length;
    const estimates = new Float32Array(count);
    for (let row = 0; row < count; row++) {
      const known = shared + (offsets[row] as number);
      const scale = scales[row] as number;
      const first = signedSum(table, signs, row * words);
      estimates[row] = known + scale * first;
      if (known + scale * (first + margin) < bar) continue;
      let finer = (weights[row] as number) * first;
      for (let at = row + count; at < weights.length; at += count) {
        finer += (weights[at] as number) * signedSum(table, signs, at * words);
      }
      estimates[row] = known + finer;
    }
    return estimates;
  };
}

/** For each eight values, their sum under each of the 256 choices of signs. */
function fillTable(table: Float32Array, values: Float32Array): void {
  for (let first = 0, base = 0; first < values.length; first += 8, base += 256) {
    let allNegative = 0;
    for (let bit = 0; bit < 8; bit++) allNegative -= values[first + bit] as number;
    table[base] = allNegative;
    for (let bit = 0; bit < 8; bit++) {
      const step = 2 * (values[first + bit] as number);
      const known = 1 << bit;
      for (let at = base; at < base + known; at++) table[at + known] = (table[at] as number) + step;
    }
  }
}

function signedSum(table: Float32Array, signs: Int32Array, firstWord: number): number {
  let sum = 0;
  for (let base = 0, at = firstWord; base < table.length; base += 1024, at++) {
    const word = signs[at] as number;
    sum +=
      (table[base + (word & 255)] as number) +
      (table[base + 256 + ((word >> 8) & 255)] as number) +
      (table[base + 512 + ((word >> 16) & 255)] as number) +
      (table[base + 768 + (word >>> 24)] as number);
  }
  return sum;
}
