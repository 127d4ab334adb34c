// Each ranker's scores for the figures that hybrid search finds.

import { chanceOf, LABELS, probePrompt, type Wording } from '../../core/answer/gather/figures/helpfulness.ts';
import { descriptionOf, figurePool, type PooledFigure } from '../../core/answer/gather/figures/pool.ts';
import { inTurn } from '../../core/base/turns.ts';
import type { EngineSetup } from '../../core/engine/types.ts';
import { remembered } from '../../core/learning/memory.ts';
import { testModel } from '../../core/models/testing.ts';
import type { Hit } from '../../core/search/types.ts';
import type { Question } from '../datasets.ts';
import type { Lab, Shelf } from '../evidence/lab.ts';
import { sum } from '../report.ts';
import { placeOf } from './decks.ts';

export interface Scored {
  question: Question;
  /** As search found them, and then the right one if search missed it. */
  figures: PooledFigure[];
  gold: number;
  retrieved: number;
  scores: Record<string, number[]>;
  ms: Record<string, number>;
}

/** Its time is remembered with it. */
function timed<Value>(lab: Lab, about: unknown[], work: () => Promise<Value>): Promise<{ value: Value; ms: number }> {
  return remembered(lab.memory, ['timed', ...about], async () => {
    const began = performance.now();
    return { value: await work(), ms: performance.now() - began };
  });
}

function goldFigure({ db }: Shelf, place: string): PooledFigure {
  const passages = db
    .prepare<[string], Hit>(
      `SELECT chunks.id AS chunkId, document_id AS documentId, path AS file, name, page, start, end, heading, text
       FROM chunks JOIN documents ON documents.id = document_id WHERE name || '#' || page = ?`,
    )
    .all(place);
  const [figure] = figurePool(db, passages);
  if (!figure) throw new Error(`The import took no figure from ${place}.`);
  return figure;
}

export async function scoreFigures(lab: Lab, shelf: Shelf, question: Question, wordings: Record<string, Wording>) {
  const { engine, encoders } = lab.runtime;
  const asked = question.question;
  const [place = ''] = question.relevant;
  const { hits } = await shelf.search.retrieve(asked);
  const figures = figurePool(shelf.db, hits);
  const retrieved = figures.length;
  let gold = figures.findIndex(({ passage, page }) => placeOf(passage.name, page) === place);
  if (gold < 0) gold = figures.push(goldFigure(shelf, place)) - 1;

  const texts = figures.map(descriptionOf);
  const reranked = (await shelf.search.rerank(asked, hits)).hits;
  const relevance = await timed(lab, [asked, texts], () => encoders.rerank(asked, texts));
  const scores: Scored['scores'] = {
    'search order': figures.map((_, at) => -at),
    'reranked search order': figures.map(
      ({ passage }) => reranked.find(({ chunkId }) => chunkId === passage.chunkId)?.score ?? 0,
    ),
    'cross-encoder': relevance.value,
  };
  const ms: Scored['ms'] = { 'cross-encoder': relevance.ms };
  const setup: EngineSetup = { weights: { target: await testModel('starter') } };
  await engine.load(setup);
  for (const [name, wording] of Object.entries(wordings)) {
    const verdicts = await inTurn(texts, (description) => {
      const prompt = probePrompt({ question: asked }, { description }, wording);
      return timed(lab, ['starter', prompt, LABELS], () => engine.weigh(setup, prompt, LABELS));
    });
    scores[name] = verdicts.map(({ value }) => chanceOf(value));
    scores[`${name}, raw logit`] = verdicts.map(({ value }) => value[0] as number);
    ms[name] = ms[`${name}, raw logit`] = sum(verdicts.map((verdict) => verdict.ms));
  }
  return { question, figures, gold, retrieved, scores, ms } satisfies Scored;
}
