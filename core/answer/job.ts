import type { CarrelError } from '../base/errors.ts';
import type { Models } from '../models/choice/choose-model.ts';
import type { TextWriter } from '../models/choice/writer.ts';
import type { Search } from '../search/search.ts';
import type { Database } from '../store/database.ts';
import type { HeadStart } from './ahead.ts';
import type { FigureChooser } from './gather/figures/chooser.ts';
import { relevanceFor } from './gather/relevance.ts';
import type { SmallEngine, Surprisal } from './gather/small-models.ts';
import type { Run } from './run.ts';
import type { Heads } from './stages/heads.ts';
import { shippedHeads } from './stages/heads.ts';
import { StageRunner } from './stages/runner.ts';
import { StandAside } from './stages/stage.ts';
import type { Writer } from './target.ts';
import type { AnswerRequest } from './types.ts';
import type { Deferral } from './write/deferral.ts';

export interface AnswererParts {
  db: Database;
  search: Search;
  engine: TextWriter;
  models: Models;
  /** Without it, the stages that need a small model stand aside. */
  smallEngine?: SmallEngine;
  heads?: () => Heads;
  figures?: FigureChooser;
}

/** The parts, with those that remember something from one answer to the next. */
export interface Tools extends AnswererParts {
  figures: FigureChooser;
  deferral: Deferral;
  surprisal?: Surprisal;
}

/** What the four steps of one answer share. */
export interface Job extends Tools {
  request: AnswerRequest;
  run: Run;
  stages: StageRunner;
  headStart?: HeadStart;
  /** Loaded by the first step that needs it. */
  target?: Promise<Writer | CarrelError>;
}

export function beginJob(tools: Tools, asked: AnswerRequest, run: Run, headStart?: HeadStart): Job {
  const { db, search, surprisal, heads = shippedHeads } = tools;
  const request = { ...asked };
  // Whoever insists wants the target's own words.
  if (request.insist === 'answer' && request.decoding?.speed?.mode === 'fast')
    request.decoding = { ...request.decoding, speed: undefined };
  const relevance = relevanceFor(search, run.signal, headStart?.scores);
  const stages: StageRunner = new StageRunner(
    {
      db,
      question: request.question,
      heads: heads(),
      relevanceOf: (texts, query = stages.context.question) => relevance(query, texts),
      surpriseAt: (text) =>
        surprisal?.of(text, run.signal) ?? Promise.reject(new StandAside('No small model can run here.')),
    },
    request.stages,
    run,
  );
  return { ...tools, request, run, stages, headStart };
}
