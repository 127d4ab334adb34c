import { logSumExp } from '../../learning/maths.ts';

const RATE = 0.25;
/** Stands for the evidence behind the first weights, so that a few early outcomes do not overturn them. */
const INERTIA = 6;
/** Old gradients fade, so that the weights can still follow a change of subject. */
const FADING = 0.998;

/**
 * Turns the features of the tokens that contend for one place into the chance that the target takes each, and learns
 * from what it took. A multinomial logit in which "none of these" scores zero, fitted by AdaGrad.
 */
export class Calibration {
  readonly weights: number[];
  readonly #squares: number[];

  constructor(weights: readonly number[]) {
    this.weights = [...weights];
    this.#squares = weights.map(() => 0);
  }

  logChances(contenders: number[][]): number[] {
    const scores = contenders.map((features) => {
      let score = 0;
      for (let at = 0; at < features.length; at++) score += (features[at] as number) * (this.weights[at] as number);
      return score;
    });
    const total = logSumExp([0, ...scores]);
    return scores.map((score) => score - total);
  }

  /** `taken` is -1 when the target took none of them. */
  learn(contenders: number[][], taken: number): void {
    if (contenders.length === 0) return;
    const errors = this.logChances(contenders).map((logChance, index) => Math.exp(logChance) - Number(index === taken));
    for (const [at, weight] of this.weights.entries()) {
      const gradient = errors.reduce((sum, error, index) => sum + error * (contenders[index]?.[at] ?? 0), 0);
      const squares = FADING * (this.#squares[at] as number) + gradient ** 2;
      this.#squares[at] = squares;
      this.weights[at] = weight - (RATE * gradient) / Math.sqrt(INERTIA + squares);
    }
  }
}
