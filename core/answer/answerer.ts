// The pipeline from a question to a cited answer. Each stage has its own file.
import type { Answer } from '../chats/types.ts';
import { addonProblem } from '../engine/addon.ts';
import type { EngineSetup } from '../engine/types.ts';
import { SERVER, type TextWriter } from '../engine/writer.ts';
import { CarrelError } from '../errors.ts';
import type { Search } from '../search/search.ts';
import type { Database } from '../store/database.ts';
import { isRefusal, NOT_FOUND, shouldAbstain } from './abstain.ts';
import { chooseModel, type Models, withoutDraftNote } from './choose-model.ts';
import { cite, plainText } from './cite.ts';
import { countRows } from './count-rows.ts';
import { openingPassages } from './overview.ts';
import { checkQuestion } from './question.ts';
import { quotePassages } from './quote.ts';
import { rerank } from './rerank.ts';
import { respell } from './respell.ts';
import { type Candidates, retrieve, toQuery } from './retrieve.ts';
import { Run } from './run.ts';
import { select } from './select.ts';
import { tableExcerptNotes } from './tables.ts';
import type { AnswerOptions, AnswerRequest } from './types.ts';
import { preparePrompt, type Writer, write } from './write.ts';

export interface AnswererParts {
  db: Database;
  search: Search;
  engine: TextWriter;
  models: Models;
}

export class Answerer {
  readonly #parts: AnswererParts;

  constructor(parts: AnswererParts) {
    this.#parts = parts;
  }

  async answer(request: AnswerRequest, options: AnswerOptions = {}): Promise<Answer> {
    const run = new Run(options);
    using _indexingWaits = this.#parts.search.hold();
    try {
      return run.finish(await this.#answer({ ...request, question: checkQuestion(request.question) }, run));
    } catch (error) {
      const unfinished = run.finish({ citations: [] });
      if (run.signal.aborted) return unfinished;
      throw error;
    }
  }

  async #answer(request: AnswerRequest, run: Run): Promise<Partial<Answer>> {
    const counted = request.sources === 'documents' && countRows(this.#parts.db, request, run);
    if (counted) return counted;
    const found = request.sources === 'documents' ? await this.#find(request, run) : undefined;
    if (found?.passages.length === 0) return { text: NOT_FOUND, abstained: true };

    const writer = await run.wait(this.#load(request, run));
    if (writer instanceof CarrelError) {
      if (!found) throw writer;
      return quoteInstead(found, writer.message, run);
    }
    if (found?.isOpening && writer.model.kind !== 'chat') {
      return quoteInstead(found, `${writer.model.name} cannot summarise; a chat model can.`, run);
    }

    const parts = await run.wait(preparePrompt(request, found, writer, run));
    run.note(...tableExcerptNotes(this.#parts.db, parts.sources));
    await write(this.#parts.db, request, parts, writer, run);
    if (!found) return {};
    if (isRefusal(plainText(run.answer))) return { text: NOT_FOUND, abstained: true, citations: [], draftedRanges: [] };

    const passages = parts.sources.map(({ text }) => text);
    const written = writer.model.kind === 'text-to-text' ? respell(run.answer, passages) : run.answer;
    const cited = cite(written, parts.sources, found.question);
    if (cited.citations.length === 0 && cited.text && !run.signal.aborted) {
      run.note('No passage was found that supports this answer.');
    }
    return cited;
  }

  /** Finds no passages when the documents hold nothing relevant. */
  async #find(request: AnswerRequest, run: Run): Promise<Candidates> {
    const { question, scope } = request;
    const { db, search } = this.#parts;
    run.begin('search');
    const opening = openingPassages(db, toQuery(question), scope);
    if (opening[0]) {
      run.note(`Only the opening of ${opening[0].name} was read.`);
      return { question, passages: opening, isOpening: true };
    }
    const retrieved = await run.wait(retrieve(search, request, run));
    run.begin('rerank');
    const found = await run.wait(rerank(search, question, retrieved, run));
    if (found.question !== toQuery(question)) run.note(`Read as a follow-up: “${found.question}”`);
    return shouldAbstain(found) ? { ...found, passages: [] } : found;
  }

  /** Returns, rather than throws, a cause for which no model can run yet: documents can still be quoted. */
  async #load({ model: choice }: AnswerRequest, run: Run): Promise<Writer | CarrelError> {
    run.begin('load');
    const { setup, notes } = await chooseModel(this.#parts.models, choice);
    if (!setup) return new CarrelError('model-missing', `The model ${choice.target} is not installed.`);
    const problem = setup.target !== SERVER && addonProblem();
    if (problem) return new CarrelError(problem.code, problem.message);
    const load = async (files: EngineSetup): Promise<Writer> => ({
      engine: this.#parts.engine,
      setup: files,
      model: await this.#parts.engine.load(files, { signal: run.signal }),
    });
    const writer = await load(setup).catch(async (error: unknown) => {
      if (!(setup.draft || setup.selfDraft) || choice.draftRequired || run.signal.aborted) throw error;
      notes.push(withoutDraftNote(error));
      return load({ ...setup, draft: undefined, selfDraft: false });
    });
    run.note(...notes, ...writer.model.notes);
    run.answer.model = { name: writer.model.name, draftName: writer.model.draftName };
    return writer;
  }
}

function quoteInstead({ passages, question }: Candidates, reason: string, run: Run): Partial<Answer> {
  run.note(`Passages are quoted instead of an answer. ${reason}`);
  return { ...quotePassages(select(passages, 'quotes'), question), model: undefined };
}
