// The gated model answers alone, as in FBS, but in full wherever a slip would be costly.
import type { Logits } from '../backend.ts';
import type { Shortcut } from '../decode.ts';
import type { Reply, Vocabulary } from '../reply.ts';
import type { TreeNode } from '../tree.ts';
import type { TreeModel } from '../tree-model.ts';
import type { SkipPoint, SpeedStats, Step } from '../types.ts';
import { SkipTally } from './tally.ts';

const NEVER = 1;
const OPENERS = '([{“';
const CLOSERS = ')]}”';
/** A token that begins a number, a citation or any other structure. */
const DELICATE = /[\d[\]{}`]/;
/** The next token is chosen among about so many. */
const CONTENDERS = 3;

/** Follows a reply's brackets, quotations and code. A paragraph's end closes all but code. */
export class StructureGuard {
  #depth = 0;
  #quoted = false;
  #ticks = 0;
  #last = '';

  push(piece: string): void {
    for (const character of piece) {
      if (OPENERS.includes(character)) this.#depth++;
      else if (CLOSERS.includes(character)) this.#depth = Math.max(0, this.#depth - 1);
      else if (character === '"') this.#quoted = !this.#quoted;
      else if (character === '`') this.#ticks++;
      else if (character === '\n' && this.#last === '\n') [this.#depth, this.#quoted] = [0, false];
      this.#last = character;
    }
  }

  /** The next token must come from the full model. */
  get holds(): boolean {
    return this.#depth > 0 || this.#quoted || this.#ticks % 2 === 1 || /[\d\n:]/.test(this.#last);
  }
}

export class Skimmer implements Shortcut {
  readonly #target: TreeModel;
  readonly #tally: SkipTally;
  readonly #point: SkipPoint;
  readonly #spell: (token: number) => string;
  readonly #guard = new StructureGuard();
  #guarded = 0;

  constructor(target: TreeModel, streamed: number[], point: SkipPoint, vocabulary: Vocabulary) {
    const decoder = new TextDecoder();
    this.#target = target;
    this.#tally = new SkipTally(target, streamed);
    this.#point = point;
    this.#spell = (token) => decoder.decode(vocabulary.bytes(token, false));
  }

  async evaluate(tree: TreeNode[], { text, start }: Reply): Promise<Logits[]> {
    const restarts = text.length === start + 1;
    const run = (threshold: number) => this.#tally.evaluate(tree, { threshold, restarts });
    this.#guard.push(this.#spell(text.at(-1) as number));
    if (!this.#guard.holds) {
      const rows = await run(this.#point.threshold);
      if (!this.#target.gate?.skips.includes(1) || !this.#isDelicate(rows[0] as Logits)) return rows;
      this.#tally.withdraw();
      this.#target.cut();
    }
    this.#guarded++;
    return run(NEVER);
  }

  describe(step: Step): void {
    this.#tally.describe(step);
  }

  /** The next answer must not build on tokens that skipped layers. */
  end({ start }: Reply): SpeedStats {
    this.#target.cut(start);
    return { method: 'skim', loss: this.#point.loss, guarded: this.#guarded };
  }

  #isDelicate(logits: Logits): boolean {
    return logits.top(CONTENDERS).tokens.some((token) => DELICATE.test(this.#spell(token)));
  }
}
