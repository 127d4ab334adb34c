// Fast's choice of who answers, priced by how long each has taken on this computer.
import { z } from 'zod';
import type { Head } from '../../learning/head.ts';
import type { Models } from '../../models/choice/choose-model.ts';
import type { Database } from '../../store/database.ts';
import { StoredValue } from '../../store/stored-value.ts';
import type { Answer } from '../answer.ts';
import { quotationOf, sentencesOf } from '../cite/support.ts';
import { spansOf } from '../gather/excerpts.ts';
import type { SmallEngine } from '../gather/small-models.ts';
import { type StageContext, StandAside } from '../stages/stage.ts';
import type { Respondent } from '../stages/types.ts';
import type { Evidence } from '../types.ts';
import { freeNumbers } from './markers.ts';
import { fitRouter, PRICE, type Prices, route, routeFeatures, storedOutcomes } from './router.ts';

/** The models whose errors are known. Any other target is taken to be always right, and its draft is not asked. */
const MEASURED = { reader: 'reader', draft: 'starter-draft', target: 'starter' };
/** The weight of the newest time. */
const FRESHNESS = 0.3;

const REASONS: Record<Respondent, string> = {
  reader: 'The reader was likely to be right, for far less time.',
  draft: 'The draft model was likely to be right, for less time.',
  target: 'The question seemed worth the target’s time.',
};

export class Deferral {
  readonly #models: Models;
  /** Milliseconds for an answer, by model id, loading included. */
  readonly #times: StoredValue<Record<string, number>>;
  #fitted?: { key: string; head: Head };

  constructor(db: Database, models: Models) {
    this.#models = models;
    this.#times = new StoredValue(db, 'answers.times', z.record(z.string(), z.number()));
  }

  /** Nothing where the target is to answer. */
  async choose(
    target: string,
    passages: Evidence[],
    { question, heads, remark }: StageContext,
  ): Promise<{ who: Exclude<Respondent, 'target'>; id: string; path: string } | undefined> {
    const isMeasured = target === MEASURED.target;
    const paths = {
      reader: await this.#models.locate(MEASURED.reader),
      draft: isMeasured ? await this.#models.locate(MEASURED.draft) : undefined,
    };
    if (!paths.reader && !paths.draft) throw new StandAside('It needs the DistilBERT reader, which is under Models.');
    const times = this.#times.get() ?? {};
    const targetMs = times[target];
    if (!targetMs) throw new StandAside('The target has yet to be timed on this computer.');

    const prices: Prices = { target: PRICE };
    for (const who of ['reader', 'draft'] as const) {
      // One that was never timed counts as free, and so gets its turn to be.
      if (paths[who]) prices[who] = PRICE * Number(((times[MEASURED[who]] ?? 0) / targetMs).toFixed(1));
    }
    const key = JSON.stringify([prices, isMeasured]);
    if (this.#fitted?.key !== key) {
      const outcomes = storedOutcomes(heads.routes);
      if (!isMeasured) for (const { errors } of outcomes) errors.target = 0;
      this.#fitted = { key, head: fitRouter(outcomes, prices) };
    }
    const who = route(this.#fitted.head, routeFeatures(question, passages), prices);
    remark(REASONS[who]);
    return who === 'target' ? undefined : { who, id: MEASURED[who], path: paths[who] as string };
  }

  record(model: string, ms: number): void {
    try {
      const times = this.#times.get() ?? {};
      this.#times.set({ ...times, [model]: FRESHNESS * ms + (1 - FRESHNESS) * (times[model] ?? ms) });
    } catch {
      // A full disk costs one timing, not the answer.
    }
  }
}

/** The reader's few words, with the sentence that holds them as the citation. */
export async function quoteAnswer(
  engine: Pick<SmallEngine, 'readSpan'>,
  path: string,
  question: string,
  passages: Evidence[],
  signal?: AbortSignal,
): Promise<Pick<Answer, 'text' | 'citations'>> {
  const pieces = passages.flatMap((passage) => spansOf(passage).map((span) => ({ passage, ...span })));
  const texts = pieces.map(({ passage, start, end }) => passage.text.slice(start, end));
  const span = await engine.readSpan(path, question, texts, { signal });
  const { passage, start } = pieces[span.text] as (typeof pieces)[number];
  const [from, to] = [start + span.start, start + span.end];
  const holding = sentencesOf(passage.text).filter((sentence) => sentence.start < to && from < sentence.end);
  const said = passage.text.slice(from, to).replace(/\s+/g, ' ');
  const number = freeNumbers([said]).next().value;
  return {
    text: `“${said}” [${number}]`,
    citations: [{ ...quotationOf(passage, holding[0]?.start, holding.at(-1)?.end), number }],
  };
}
