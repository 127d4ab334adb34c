// A model's states are dominated by a few huge values, and by directions that all text shares. A basis takes them out.
import { setImmediate } from 'node:timers/promises';
import { addTimes, dot, toUnit } from '../../learning/maths.ts';

export interface Basis {
  centre: Float32Array;
  spread: Float32Array;
  /** Orthonormal. */
  shared: Float32Array[];
}

/** Chosen on squad2's train split. */
const SHARED = 32;
const POWER_STEPS = 8;

function meanOf(rows: Float32Array[]): Float32Array {
  const total = new Float32Array(rows[0]?.length ?? 0);
  for (const row of rows) addTimes(total, row, 1 / rows.length);
  return total;
}

export function standardised({ centre, spread }: Omit<Basis, 'shared'>, state: Float32Array): Float32Array {
  return toUnit(toUnit(state).map((value, at) => (value - (centre[at] as number)) / (spread[at] as number)));
}

function without(vector: Float32Array, directions: Float32Array[]): Float32Array {
  const rest = vector.slice();
  for (const direction of directions) addTimes(rest, direction, -dot(rest, direction));
  return rest;
}

/** From the states of ordinary text. The leading directions are found by power iteration. */
export async function fitBasis(states: Float32Array[]): Promise<Basis> {
  const units = states.map(toUnit);
  const centre = meanOf(units);
  const squares = meanOf(units.map((unit) => unit.map((value, at) => (value - (centre[at] as number)) ** 2)));
  const spread = squares.map((square) => Math.sqrt(square) + 1e-6);
  const rows = states.map((state) => standardised({ centre, spread }, state));
  const shared: Float32Array[] = [];
  for (const start of rows.slice(0, Math.min(SHARED, centre.length >> 2))) {
    let direction = start;
    for (let step = 0; step < POWER_STEPS; step++) {
      const next = new Float32Array(centre.length);
      for (const row of rows) addTimes(next, row, dot(row, direction));
      direction = toUnit(without(next, shared));
    }
    shared.push(direction);
    await setImmediate();
  }
  return { centre, spread, shared };
}

/** One unit vector for a text. */
export function pooled(basis: Basis, states: Float32Array[]): Float32Array {
  const rows = states.map((state) => standardised(basis, state));
  return toUnit(without(rows.length > 0 ? meanOf(rows) : basis.spread, basis.shared));
}
