import type { StepCosts } from '../types.ts';

/** Variances of the logarithm of a time. */
const TIMING_NOISE = 0.1 ** 2;
const FORECAST_DOUBT = 0.2 ** 2;
/** For each pass: the machine's speed wanders quickly, and the shape of the curve slowly. */
const DRIFT = { level: 0.03 ** 2, shape: 0.004 ** 2 };
/** One stall must not rewrite the curve. */
const LARGEST_SURPRISE = 0.4;
/** A size that has not been timed lately is taken to be cheaper by this many standard deviations, and so gets tried. */
const OPTIMISM = 0.5;
/** Keeps a larger tree dearer where the disk hides all of its cost. */
const LEAST_NODE_COST = 0.001;

interface Point {
  nodes: number;
  /** The logarithm of the time, less that of a plain pass. */
  shape: number;
  doubt: number;
}

/** What a target pass costs by tree size. A Kalman filter moves it from the plan's forecast to what is measured. */
export class PassCosts {
  readonly #points: Point[];
  #level: number;
  #levelDoubt = 1;

  /** The first size is 0. */
  constructor(forecast: StepCosts['passes']) {
    this.#level = Math.log(forecast[0]?.ms ?? 1);
    this.#points = forecast.map(({ nodes, ms }) => ({
      nodes,
      shape: Math.log(ms) - this.#level,
      doubt: nodes === 0 ? 0 : FORECAST_DOUBT,
    }));
  }

  get plainMs(): number {
    return Math.exp(this.#level);
  }

  /** The sizes to choose from, rising, with their times in plain passes. */
  get curve(): { nodes: number; cost: number }[] {
    return this.#points.map(({ nodes, shape, doubt }) => ({
      nodes,
      cost: Math.max(1 + LEAST_NODE_COST * nodes, Math.exp(shape - OPTIMISM * Math.sqrt(doubt))),
    }));
  }

  record(nodes: number, ms: number): void {
    const timed = this.#points.find((point) => point.nodes === nodes);
    if (!timed || !(ms > 0)) return;
    const variance = this.#levelDoubt + timed.doubt + TIMING_NOISE;
    const limit = Math.max(LARGEST_SURPRISE, 2 * Math.sqrt(variance));
    const surprise = Math.max(-limit, Math.min(limit, Math.log(ms) - this.#level - timed.shape));
    this.#level += (surprise * this.#levelDoubt) / variance;
    this.#levelDoubt += DRIFT.level - this.#levelDoubt ** 2 / variance;
    const { doubt } = timed;
    for (const point of this.#points.slice(1)) {
      // Where the forecast was wrong for one size, it was for its neighbours too.
      const nearness = (Math.min(point.nodes, nodes) / Math.max(point.nodes, nodes)) ** 0.5;
      const shared = nearness * Math.min(doubt, point.doubt);
      point.shape += (surprise * shared) / variance;
      point.doubt = Math.min(FORECAST_DOUBT, point.doubt + DRIFT.shape - shared ** 2 / variance);
    }
  }
}
