// One run of "Tune to my library": gather questions, train on most, check on the rest, and keep what is better.

import { shippedHeads } from '../answer/stages/heads.ts';
import { CarrelError } from '../base/errors.ts';
import { inTurn } from '../base/turns.ts';
import { seededRandom } from '../learning/random.ts';
import type { Adapter } from '../search/adapter.ts';
import { embedderState } from '../search/embedder-state.ts';
import { RERANK_COUNT } from '../search/search.ts';
import { countVectors } from '../search/vectors.ts';
import type { Database } from '../store/database.ts';
import { plural } from '../text/words.ts';
import { compare, heldOut, refitGate } from './check.ts';
import { type LessonParts, Lessons } from './lessons.ts';
import { DEFAULT_RECIPE, phasesOf } from './recipe.ts';
import { readFeedback, type Signal } from './signals.ts';
import { type Lesson, trainAdapter } from './trainer.ts';
import { Tunings } from './tunings.ts';
import type { Recipe, TuningProgress, TuningReport } from './types.ts';
import { writtenQuestions } from './written-questions.ts';

export interface TuneOptions {
  /** The model writes as many as the chats lack. */
  questions?: number;
  recipe?: Partial<Recipe>;
  /** Decides which questions are held out, and the order of training. */
  seed?: number;
  onProgress?(progress: TuningProgress): void;
}

export const FEWEST_PASSAGES = 20;
export const FEWEST_QUESTIONS = 40;
const DEFAULT_QUESTIONS = 200;
const UNTUNED: Adapter = new Float32Array();

export function requirePassages(db: Database): void {
  const count = countVectors(db, FEWEST_PASSAGES);
  if (count === FEWEST_PASSAGES) return;
  throw new CarrelError(
    'too-few-passages',
    `Tuning needs ${FEWEST_PASSAGES} indexed passages, which is about six pages. The library has ${count}.`,
  );
}

async function gather(
  { db, reader, feedback: given }: LessonParts,
  { questions = DEFAULT_QUESTIONS, recipe, onProgress }: TuneOptions,
) {
  const { signals: feedback, contradictions } = readFeedback(db, given);
  const known = feedback.filter(({ helpful }) => helpful.length > 0).length;
  const written = await writtenQuestions(db, reader, Math.max(0, questions - known), (done) =>
    onProgress?.({ stage: 'writing', done }),
  );
  if (known + written.length < FEWEST_QUESTIONS) {
    const writing = reader ? `the model wrote ${written.length}` : 'no model is installed to write more';
    throw new CarrelError(
      'too-few-questions',
      `Tuning needs ${FEWEST_QUESTIONS} questions whose passage is known. Your chats hold ${known}, and ${writing}. ` +
        'Add documents, open citations or mark good answers.',
    );
  }
  const notes = [];
  if (contradictions > 0)
    notes.push(`Feedback that contradicts itself was left out, for ${plural(contradictions, 'question')}.`);
  if (!reader && recipe?.answers === 'renyi') notes.push('No model is installed to read the corrected answers.');
  return { feedback, written, notes };
}

export async function tune(parts: LessonParts, options: TuneOptions = {}): Promise<TuningReport> {
  const { db, search, whenIdle, signal } = parts;
  const { seed = 1, recipe, onProgress } = options;
  requirePassages(db);
  const tunings = new Tunings(db);
  const { model: embedder } = embedderState(db);
  const { feedback, written, notes } = await gather(parts, options);
  const signals = [...feedback, ...written];

  function each<Result>(stage: TuningProgress['stage'], some: Signal[], work: (one: Signal) => Promise<Result>) {
    return inTurn(some, async (one, at) => {
      onProgress?.({ stage, done: at / some.length });
      await whenIdle();
      return work(one);
    });
  }
  const source = new Lessons(parts);
  const lessons = await each('searching', signals, (one) => source.of(one));
  const train = (stage: TuningProgress['stage'], some: Lesson[]): Promise<Adapter> =>
    trainAdapter(some, phasesOf({ ...DEFAULT_RECIPE, ...recipe }), seededRandom(seed), (done) => {
      onProgress?.({ stage, done });
      return whenIdle();
    });

  const held = heldOut(signals, seed);
  const trial = await train(
    'training',
    lessons.filter((_, at) => !held.includes(signals[at] as Signal)),
  );
  const present = tunings.inUse();
  const outcomes = await each('checking', held, async (one) => {
    const find = (adapter: Adapter) =>
      search.query(one.question, { count: RERANK_COUNT, adapter, known: source.relevances(one), signal });
    return { signal: one, before: await find(present?.trial ?? UNTUNED), after: await find(trial) };
  });
  const comparison = compare(outcomes);
  const { kept } = comparison;
  const searches = outcomes.map(({ signal, before, after }) => ({ signal, hits: kept ? after : before }));
  const presentGate = tunings.gate();
  const refit = refitGate(presentGate ?? shippedHeads().gate, searches);

  const questions = { feedback: feedback.length, written: written.length, heldOut: held.length };
  const report = { ...comparison, questions, ...(refit && { gate: { declined: refit.declined } }), notes };
  if (!kept && !refit) return report;
  const learned = kept
    ? { adapter: await train('finishing', lessons), trial }
    : (present ?? { adapter: UNTUNED, trial: UNTUNED });
  const sources = { document: source.documentIds, turn: feedback.flatMap(({ turnIds }) => turnIds) };
  const inherits = !kept || (!refit && presentGate) ? present?.id : undefined;
  tunings.save({ ...learned, embedder, report, gate: refit?.gate ?? presentGate }, sources, inherits);
  return report;
}
