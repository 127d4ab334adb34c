// The pipeline from a question to a cited answer: decide to search, find the evidence and its figures, route, generate, check citations.

import { CarrelError, toFailure } from '../base/errors.ts';
import type { Answer } from '../chats/types.ts';
import { addonProblem } from '../engine/addon.ts';
import type { EngineSetup } from '../engine/types.ts';
import { chooseModel, kindOfWriter, type Models, withoutDraftNote } from '../models/choice/choose-model.ts';
import { SERVER, type TextWriter } from '../models/choice/writer.ts';
import type { Search } from '../search/search.ts';
import type { Database } from '../store/database.ts';
import { plural } from '../text/words.ts';
import { unsupportedRanges } from './cite/check.ts';
import { cite } from './cite/cite.ts';
import { stands } from './cite/stands.ts';
import { NOT_FOUND } from './gather/abstain.ts';
import { type Found, findEvidence, whyNotShort } from './gather/evidence.ts';
import { FigureChooser, figuresNear } from './gather/figures/chooser.ts';
import { type ChosenFigure, citeFigures, withFigures } from './gather/figures/evidence.ts';
import { openingPassages } from './gather/overview.ts';
import { relevanceFor } from './gather/relevance.ts';
import { type Candidates, toQuery } from './gather/retrieve.ts';
import { select } from './gather/select.ts';
import { type SmallEngine, Surprisal } from './gather/small-models.ts';
import { tableExcerptNotes } from './gather/tables.ts';
import { Run } from './run.ts';
import { type Heads, isOn, shippedHeads } from './stages/heads.ts';
import { StageRunner } from './stages/runner.ts';
import { StandAside } from './stages/stage.ts';
import type { AnswerOptions, AnswerRequest } from './types.ts';
import { countRows } from './understand/count-rows.ts';
import { decideToSearch, NEEDS_SOURCE } from './understand/decide.ts';
import { checkQuestion } from './understand/question.ts';
import { Deferral, quoteAnswer } from './write/deferral.ts';
import { quotePassages } from './write/quote.ts';
import { respell } from './write/respell.ts';
import { preparePrompt, type Writer, write } from './write/write.ts';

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

/** One answer in the making. */
interface Job {
  request: AnswerRequest;
  stages: StageRunner;
  run: Run;
  target?: Promise<Writer | CarrelError>;
}

export class Answerer {
  readonly #parts: AnswererParts;
  readonly #surprisal?: Surprisal;
  readonly #deferral: Deferral;
  readonly #figures: FigureChooser;

  constructor(parts: AnswererParts) {
    const { db, models, smallEngine } = parts;
    this.#parts = parts;
    this.#surprisal = smallEngine && new Surprisal(smallEngine, models);
    this.#deferral = new Deferral(db, models);
    this.#figures = parts.figures ?? new FigureChooser();
  }

  async answer(asked: AnswerRequest, options: AnswerOptions = {}): Promise<Answer> {
    const run = new Run(options);
    using _indexingWaits = this.#parts.search.hold();
    try {
      const request = { ...asked, question: checkQuestion(asked.question) };
      // Whoever insists wants the target's own words.
      if (request.insist === 'answer' && request.decoding?.speed?.mode === 'fast')
        request.decoding = { ...request.decoding, speed: undefined };
      return run.finish(await this.#answer({ request, run, stages: this.#stagesFor(request, run) }));
    } catch (error) {
      const unfinished = run.finish({ citations: [] });
      if (run.signal.aborted) return unfinished;
      throw error;
    }
  }

  async #answer(job: Job): Promise<Partial<Answer>> {
    const { request, stages, run } = job;
    const { db, search } = this.#parts;
    const decision = decideToSearch(db, search, request, stages);
    if (decision === 'needs-source') return { text: NEEDS_SOURCE, abstained: true };
    if (decision === 'alone')
      return { ...(await this.#byTarget(job)), ...(request.sources === 'automatic' && { isUnsearched: true }) };

    const counted = countRows(db, request, run);
    if (counted) return counted;
    const found = await this.#find(job);
    if (found.isDeclined) return { text: NOT_FOUND, abstained: true, canInsist: found.passages.length > 0 };
    found.figures = await this.#chooseFigures(job, found);
    return (await this.#bySmallerModel(job, found)) ?? this.#byTarget(job, found);
  }

  async #find({ request, stages, run }: Job): Promise<Found> {
    const { question, scope } = request;
    run.begin('search');
    const opening = openingPassages(this.#parts.db, toQuery(question), scope);
    const reader = await kindOfWriter(this.#parts.models, request.model.target);
    if (!opening[0]) return findEvidence(this.#parts.search, { ...request, reader }, stages, run);
    run.note(`Only the opening of ${opening[0].name} was read.`);
    return { question, passages: opening, isOpening: true, problem: 'It was trained on answers, not on summaries.' };
  }

  async #chooseFigures(job: Job, { question, searched: passages = [] }: Found): Promise<ChosenFigure[] | undefined> {
    const { request, stages, run } = job;
    const pool = isOn('figures', request.stages) ? figuresNear(this.#parts.db, passages) : [];
    if (pool.length === 0) return undefined;
    const probes = isOn('probe', request.stages);
    const target = probes || request.model.target === SERVER ? await this.#target(job) : undefined;
    const judge = target instanceof CarrelError || !(probes || target?.model.canSee) ? undefined : target;
    const task = { question, image: request.image, pool, passages, judge };
    return stages.attempt('figures', undefined, (context) => this.#figures.choose(task, context, run));
  }

  /** Nothing where the router leaves the question to the target, or where its choice fails. */
  async #bySmallerModel(job: Job, found: Found): Promise<Partial<Answer> | undefined> {
    const { request, stages, run } = job;
    const { smallEngine } = this.#parts;
    if (request.decoding?.speed?.mode !== 'fast' || !smallEngine || found.isDoubtful) return undefined;
    const { question, figures } = found;
    const readable = withFigures(found.readable ?? [], figures);
    const viewing = request.image || figures?.some(({ image }) => image) ? 'Only the target can see.' : undefined;
    const instructed =
      request.system?.trim() || request.thinking
        ? 'Only the target follows a system prompt, or thinks first.'
        : undefined;
    const choice = await stages.attempt(
      'route',
      found.problem ?? whyNotShort(question) ?? instructed ?? viewing,
      (context) => this.#deferral.choose(request.model.target, readable, context),
    );
    if (!choice) return undefined;
    const began = performance.now();
    try {
      run.begin('load');
      const setup = { target: choice.path };
      const answer =
        choice.who === 'reader'
          ? {
              ...(await run.wait(quoteAnswer(smallEngine, choice.path, question, readable, run.signal))),
              ...citeFigures(readable, figures),
            }
          : await this.#written(
              { ...job, request: { ...request, decoding: { ...request.decoding, speed: undefined } } },
              found,
              await run.wait(load(smallEngine, setup, run)),
            );
      this.#deferral.record(choice.id, performance.now() - began);
      return { ...answer, answeredBy: choice.who };
    } catch (error) {
      run.signal.throwIfAborted();
      run.note(`The target answered, because the ${choice.who} failed. ${toFailure(error).message}`);
      Object.assign(run.answer, { text: '', draftedRanges: [], stats: undefined, figures: undefined });
      return undefined;
    }
  }

  async #byTarget(job: Job, found?: Found): Promise<Partial<Answer>> {
    const { request, run } = job;
    const began = performance.now();
    const writer = await this.#target(job);
    if (writer instanceof CarrelError) {
      if (!found) throw writer;
      if (found.isDoubtful) return { text: NOT_FOUND, abstained: true, canInsist: true };
      return quoteInstead(found, writer.message, run);
    }
    if (found?.isOpening && writer.model.kind !== 'chat') {
      return quoteInstead(found, `${writer.model.name} cannot summarise; a chat model can.`, run);
    }
    const answer = await this.#written(job, found, writer);
    if (found?.isChosen && !run.signal.aborted) this.#deferral.record(request.model.target, performance.now() - began);
    return answer;
  }

  async #written({ request, stages, run }: Job, found: Found | undefined, writer: Writer): Promise<Partial<Answer>> {
    const parts = await run.wait(preparePrompt(request, found, writer, run));
    if (found && !found.isChosen && !found.isOpening) stages.report({ stage: 'rule', ms: 0 }, parts.sources);
    run.note(...tableExcerptNotes(this.#parts.db, parts.sources));
    Object.assign(run.answer, citeFigures(parts.sources, found?.figures));
    await write(this.#parts.db, request, parts, writer, run);
    if (!found) return {};

    const passages = parts.sources.map(({ text }) => text);
    const written = writer.model.kind === 'text-to-text' ? respell(run.answer, passages) : run.answer;
    const cited = cite(written, parts.sources, found.question);
    if (!cited.text || run.signal.aborted) return cited;
    const unsupported = await stages
      .attempt('check', found.problem, (context) => unsupportedRanges(cited, parts.sources, context))
      // A stop during the check keeps the answer.
      .catch(() => undefined);
    const reply = { ...cited, ...(unsupported?.length && { unsupportedRanges: unsupported }) };
    if (!(await stands({ request, found, parts, writer, reply }, stages, run).catch(() => true))) {
      const canInsist = request.insist !== 'answer';
      return { text: NOT_FOUND, abstained: true, canInsist, citations: [], draftedRanges: [], figures: undefined };
    }
    if (cited.citations.length === 0) run.note('No passage was found that supports this answer.');
    else if (unsupported?.length)
      run.note(`The cited passages do not seem to bear out ${plural(unsupported.length, 'sentence')}.`);
    return reply;
  }

  #target(job: Job): Promise<Writer | CarrelError> {
    job.target ??= job.run.wait(this.#load(job.request, job.run));
    return job.target;
  }

  /** Returns, rather than throws, a cause for which no model can run yet: documents can still be quoted. */
  async #load({ model: choice }: AnswerRequest, run: Run): Promise<Writer | CarrelError> {
    run.begin('load');
    const { engine, models } = this.#parts;
    const { setup, notes } = await chooseModel(models, choice);
    if (!setup) return new CarrelError('model-missing', `The model ${choice.target} is not installed.`);
    const problem = setup.target !== SERVER && addonProblem();
    if (problem) return new CarrelError(problem.code, problem.message);
    run.note(...notes);
    return load(engine, setup, run).catch(async (error: unknown) => {
      if (!(setup.draft || setup.selfDraft) || choice.draftRequired || run.signal.aborted) throw error;
      run.note(withoutDraftNote(error));
      return load(engine, { ...setup, draft: undefined, selfDraft: false }, run);
    });
  }

  #stagesFor({ question, stages }: AnswerRequest, run: Run): StageRunner {
    const { db, search, heads = shippedHeads } = this.#parts;
    const relevance = relevanceFor(search, run.signal);
    const runner: StageRunner = new StageRunner(
      {
        db,
        question,
        heads: heads(),
        relevanceOf: (texts, query = runner.context.question) => relevance(query, texts),
        surpriseAt: (text) =>
          this.#surprisal?.of(text, run.signal) ?? Promise.reject(new StandAside('No small model can run here.')),
      },
      stages,
      run,
    );
    return runner;
  }
}

async function load(engine: TextWriter, setup: EngineSetup, run: Run): Promise<Writer> {
  const model = await engine.load(setup, { signal: run.signal });
  run.note(...model.notes);
  run.answer.model = { name: model.name, draftName: model.draftName };
  return { engine, setup, model };
}

function quoteInstead({ passages, question, figures }: Candidates, reason: string, run: Run): Partial<Answer> {
  run.note(`Passages are quoted instead of an answer. ${reason}`);
  const quoted = withFigures(select(passages, 'quotes'), figures);
  return { ...quotePassages(quoted, question), ...citeFigures(quoted, figures), model: undefined };
}
