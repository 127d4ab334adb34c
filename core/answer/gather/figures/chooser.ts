// Chooses the figures that go with an answer: by the reranker, or by a model's helpfulness probe (see helpfulness.ts).

import { toFailure } from '../../../base/errors.ts';
import { captionLabel, labelsIn } from '../../../documents/figures/words.ts';
import type { Prompt } from '../../../engine/types.ts';
import { figureContent } from '../../../library/figures.ts';
import type { Database } from '../../../store/database.ts';
import { plural } from '../../../text/words.ts';
import type { Run } from '../../run.ts';
import type { StageContext } from '../../stages/stage.ts';
import type { Writer } from '../../target.ts';
import type { Evidence } from '../../types.ts';
import { select } from '../select.ts';
import type { ChosenFigure } from './evidence.ts';
import { chanceOf, type Inquiry, LABELS, probe, probePrompt, rankBy } from './helpfulness.ts';
import { descriptionOf, figurePool, type PooledFigure, touches } from './pool.ts';

const MOST_SHOWN = 3;
/** Logits by which a passage may lie below the best, and still bring its figures. */
const NEAR = 8;
const BUDGET_MS = 15_000;
const REMEMBERED_VERDICTS = 5000;
const BY_NAME = 'as the question names them';

/** A figure is kept above `floor`, and within `margin` of the best. */
export interface Cut {
  floor: number;
  margin: number;
}

/** `bench figures --split train` chooses the first two. Under the paper's prior of a half, a figure adds nothing. */
export const CUTS = {
  reranker: { floor: -5.08, margin: 1 },
  text: { floor: 0.473, margin: 0.02 },
  vision: { floor: 0.5, margin: 1 },
} satisfies Record<string, Cut>;

export function keep<Item>(items: Item[], scores: number[], { floor, margin }: Cut, count = MOST_SHOWN): Item[] {
  const least = Math.max(floor, Math.max(...scores) - margin);
  return rankBy(items, scores)
    .filter(({ score }) => score >= least)
    .slice(0, count)
    .map(({ item }) => item);
}

/** Takes no model. */
export function figuresNear(db: Database, passages: Evidence[]): PooledFigure[] {
  const best = Math.max(...passages.map(({ relevance = 0 }) => relevance));
  return figurePool(
    db,
    passages.filter(({ relevance = best }) => relevance >= best - NEAR),
  );
}

export interface FigureTask extends Inquiry {
  pool: PooledFigure[];
  /** As search ranked them. */
  passages: Evidence[];
  /** The model that the probe asks. Without one, the reranker ranks. */
  judge?: Writer;
}

function withPixels(db: Database, figures: PooledFigure[], judge: Writer): ChosenFigure[] {
  return judge.model.canSee ? figures.map((one) => ({ ...one, image: figureContent(db, one.id)?.image })) : figures;
}

export class FigureChooser {
  readonly #budgetMs: number;
  /** In memory only, so that nothing outlasts a removed document or chat on disk. */
  readonly #verdicts = new Map<string, string>();

  constructor(budgetMs = BUDGET_MS) {
    this.#budgetMs = budgetMs;
  }

  async choose(task: FigureTask, context: StageContext, run: Run): Promise<ChosenFigure[]> {
    const { pool, passages, judge } = task;
    const done = (chosen: ChosenFigure[], how: string): ChosenFigure[] => {
      context.remark(`Kept ${chosen.length} of ${plural(pool.length, 'figure')}, ${how}.`);
      return chosen;
    };
    const inSearchOrder = (): ChosenFigure[] => {
      const best = select(passages, 'quotes');
      const held = pool.filter((figure) => best.some((passage) => touches(figure, passage)));
      return done(held.slice(0, MOST_SHOWN), 'in the order of the search');
    };
    // No scorer tells "Figure 7-26" from "Figure 7-27" as well as their spelling does.
    const labels = labelsIn(task.question);
    const named = pool.filter(({ caption }) => labels.includes(captionLabel(caption) ?? '')).slice(0, MOST_SHOWN);
    const isNamed = named.length > 0;
    if (isNamed && !judge?.model.canSee) return done(named, BY_NAME);

    const budget = AbortSignal.timeout(this.#budgetMs);
    try {
      if (judge) {
        const figures = withPixels(context.db, isNamed ? named : pool, judge);
        // Named figures are probed too, which shows that the server takes them before the answer depends on it.
        const chances = await this.#probe(task, figures, judge, AbortSignal.any([run.signal, budget]));
        if (isNamed) return done(figures, BY_NAME);
        const chosen = keep(figures, chances, CUTS[judge.model.canSee ? 'vision' : 'text']);
        return done(chosen, `by how helpful ${judge.model.name} found their ${judge.model.canSee ? 'pixels' : 'text'}`);
      }
      // The reranker is missing, or does not know the language.
      if (passages[0]?.relevance === undefined) return inSearchOrder();
      const scores = await context.relevanceOf(pool.map(descriptionOf));
      return done(keep(pool, scores, CUTS.reranker), 'by the reranker');
    } catch (error) {
      run.signal.throwIfAborted();
      const cause = budget.aborted
        ? `took more than ${plural(this.#budgetMs / 1000, 'second')}.`
        : `failed. ${toFailure(error).message}`;
      run.note(`Figures are in the order of the search, because judging them ${cause}`);
      return isNamed ? done(named, BY_NAME) : inSearchOrder();
    }
  }

  async #probe(task: FigureTask, figures: ChosenFigure[], judge: Writer, signal: AbortSignal): Promise<number[]> {
    const { engine, setup, model } = judge;
    const prompts = figures.map((figure) => probePrompt(task, { ...figure, description: descriptionOf(figure) }));
    if (this.#verdicts.size >= REMEMBERED_VERDICTS) this.#verdicts.clear();
    const scorer = {
      id: `${setup.weights.target} ${model.name}`,
      weigh: (prompt: Prompt) => engine.weigh(setup, prompt, LABELS, { signal }),
    };
    return (await probe(scorer, this.#verdicts, prompts)).map(chanceOf);
  }
}
