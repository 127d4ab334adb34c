import type { StepCosts } from '../types.ts';

/** Variances of the logarithm of a time. */
const TIMING_NOISE = 0.1 ** 2;
/** The forecast may be wrong about the machine's speed, about the slope of the curve, and about a few sizes. */
const DOUBT = { level: 1, slope: 0.15 ** 2, local: 0.1 ** 2 };
/** For each pass: the machine's speed wanders quickly, and the shape of the curve slowly. */
const DRIFT = { level: 0.03 ** 2, slope: 0.002 ** 2, local: 0.003 ** 2 };
/** One stall must not rewrite the curve. */
const LARGEST_SURPRISE = 0.4;
/** A size that has not been timed lately is taken to be cheaper by this many standard deviations, and so gets tried. */
const OPTIMISM = 0.5;
/** Keeps a larger tree dearer where the disk hides all of its cost. */
const LEAST_NODE_COST = 0.001;
/** llama.cpp builds its graph anew for a pass of another size than the last. */
const RESIZE_MS = 0.6;

interface Point {
  nodes: number;
  logMs: number;
  /** With every point. */
  covariances: Map<Point, number>;
}

function kernel({ level, slope, local }: typeof DOUBT, a: Point, b: Point): number {
  const [x, y] = [Math.log1p(a.nodes), Math.log1p(b.nodes)];
  return level + slope * x * y + local * Math.exp(-Math.abs(x - y));
}

const covariance = (a: Point, b: Point): number => a.covariances.get(b) ?? kernel(DOUBT, a, b);

/** What a target pass costs by tree size. A Kalman filter moves it from the plan's forecast to what is measured. */
export class PassCosts {
  readonly #points: Point[];
  readonly #plain: Point;
  #lastTimed: Point;

  /** The first size is 0. */
  constructor(forecast: StepCosts['passes']) {
    this.#points = forecast.map(({ nodes, ms }) => ({ nodes, logMs: Math.log(ms), covariances: new Map() }));
    this.#plain = this.#lastTimed = this.#points[0] as Point;
  }

  get plainMs(): number {
    return Math.exp(this.#plain.logMs);
  }

  /** The sizes to choose from, rising, with their times in plain passes. */
  get curve(): { nodes: number; cost: number }[] {
    const last = this.#lastTimed;
    const hoped = (point: Point): number => {
      const doubt = covariance(point, point) + covariance(last, last) - 2 * covariance(point, last);
      return point.logMs - OPTIMISM * Math.sqrt(Math.max(0, doubt));
    };
    return this.#points.map((point) => ({
      nodes: point.nodes,
      cost:
        Math.max(1 + LEAST_NODE_COST * point.nodes, Math.exp(hoped(point) - hoped(this.#plain))) +
        this.#resizeMs(point) / this.plainMs,
    }));
  }

  record(nodes: number, ms: number): void {
    const timed = this.#points.find((point) => point.nodes === nodes);
    if (!timed || !(ms > this.#resizeMs(timed))) return;
    const variance = covariance(timed, timed) + TIMING_NOISE;
    const limit = Math.max(LARGEST_SURPRISE, 2 * Math.sqrt(variance));
    const surprise = Math.max(-limit, Math.min(limit, Math.log(ms - this.#resizeMs(timed)) - timed.logMs));
    const shared = this.#points.map((point) => [point, covariance(point, timed)] as const);
    for (const [a, withA] of shared) {
      a.logMs += (surprise * withA) / variance;
      for (const [b, withB] of shared) {
        a.covariances.set(b, covariance(a, b) - (withA * withB) / variance + kernel(DRIFT, a, b));
      }
    }
    this.#lastTimed = timed;
  }

  #resizeMs(point: Point): number {
    return point === this.#lastTimed ? 0 : Math.min(RESIZE_MS, 0.1 * this.plainMs);
  }
}
