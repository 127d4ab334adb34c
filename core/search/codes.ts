// A vector in one bit for each dimension, after RaBitQ (Gao and Long, 2024), without its rotation. The bits are the signs
// of what sets a vector apart from its block's centre, so they also tell apart passages that are much alike.
import { fromBlob } from '../store/vector.ts';

/** Views of `bytes`, which is also the stored form. */
export interface Codes {
  bytes: Uint8Array;
  centre: Float32Array;
  /** Each vector's chunk id, less the block's first. */
  places: Float32Array;
  /** Each vector's product with the centre. */
  offsets: Float32Array;
  /** Turns a product with the signs into an estimate of the product with the vector less the centre. */
  scales: Float32Array;
  signs: Uint8Array;
}

const HEADER = 2;

export function readCodes(bytes: Uint8Array): Codes {
  const [count = 0, width = 0] = fromBlob(bytes.subarray(0, 4 * HEADER));
  const end = 4 * (HEADER + width + 3 * count);
  const numbers = fromBlob(bytes.subarray(4 * HEADER, end));
  const column = (index: number): Float32Array => numbers.subarray(width + index * count, width + (index + 1) * count);
  const centre = numbers.subarray(0, width);
  return { bytes, centre, places: column(0), offsets: column(1), scales: column(2), signs: bytes.subarray(end) };
}

export function makeCodes(places: number[], vectors: Float32Array[]): Codes {
  const count = vectors.length;
  const width = vectors[0]?.length ?? 0;
  const stride = Math.ceil(width / 8);
  const bytes = new Uint8Array(4 * (HEADER + width + 3 * count) + count * stride);
  new Float32Array(bytes.buffer, 0, HEADER).set([count, width]);
  const codes = readCodes(bytes);
  const { centre, offsets, scales, signs } = codes;
  codes.places.set(places);
  for (const vector of vectors) {
    for (let at = 0; at < width; at++) centre[at] = (centre[at] as number) + (vector[at] as number) / count;
  }
  for (const [row, vector] of vectors.entries()) {
    let offset = 0;
    let squares = 0;
    let magnitudes = 0;
    for (let at = 0; at < width; at++) {
      const rest = (vector[at] as number) - (centre[at] as number);
      offset += (vector[at] as number) * (centre[at] as number);
      squares += rest * rest;
      magnitudes += Math.abs(rest);
      const byte = row * stride + (at >> 3);
      signs[byte] = (signs[byte] as number) | (Number(rest > 0) << (at & 7));
    }
    offsets[row] = offset;
    scales[row] = magnitudes > 0 ? squares / magnitudes : 0;
  }
  return codes;
}

/** Returns a function that estimates the query's product with each vector of a block. */
export function estimator(query: Float32Array): (codes: Codes) => Float32Array {
  const stride = Math.ceil(query.length / 8);
  const rest = new Float32Array(8 * stride);
  const table = new Float32Array(256 * stride);
  return ({ centre, offsets, scales, signs }) => {
    let shared = 0;
    for (let at = 0; at < centre.length; at++) {
      rest[at] = (query[at] as number) - (centre[at] as number);
      shared += (rest[at] as number) * (centre[at] as number);
    }
    fillTable(table, rest);
    const estimates = new Float32Array(offsets.length);
    for (let row = 0, byte = 0; row < estimates.length; row++) {
      let product = 0;
      for (let base = 0; base < table.length; base += 256) product += table[base + (signs[byte++] as number)] as number;
      estimates[row] = shared + (offsets[row] as number) + (scales[row] as number) * product;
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
