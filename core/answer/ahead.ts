// While a question is typed, its likely passages are found and read. Nothing is stored, and no server is asked.
import { CarrelError } from '../base/errors.ts';
import { chooseModel } from '../models/choice/choose-model.ts';
import { SERVER } from '../models/choice/writer.ts';
import { findEvidence } from './gather/evidence.ts';
import { likelyPassages } from './gather/read-ahead.ts';
import { beginJob, type Job, type Tools } from './job.ts';
import { Run } from './run.ts';
import { targetOf, type Writer } from './target.ts';
import type { AnswerRequest, Evidence } from './types.ts';
import { decideToSearch } from './understand/decide.ts';
import { preparePrompt } from './write/compose.ts';
import { buildPrompt } from './write/prompt.ts';

/** In the middle of a word, the work begins only after such a pause. */
const PAUSE_MS = 400;
const FEWEST_WORDS = 3;
/** Stands for the passages to come, so that the instructions and the earlier turns are read as they will be. */
const BLANK = { chunkId: 0, documentId: 0, file: '', name: '', page: 0, start: 0, end: 0, text: '', score: 0 };

/** What the work on the unfinished question leaves to the answer. */
export interface HeadStart {
  /** The reranker's logits, by question and text. */
  scores: Map<string, number>;
  /** In the order in which they stand in the model's cache. */
  read: Evidence[];
}

interface Attempt {
  question: string;
  controller: AbortController;
  searched: Promise<unknown>;
}

/** Starts to load the model, which a later step then finds ready. Its failures are for that step to tell. */
export async function loadAhead({ engine, models }: Tools, choice: AnswerRequest['model']): Promise<void> {
  if (choice.target === SERVER) return;
  try {
    const { setup } = await chooseModel(models, choice);
    if (setup) await engine.loadAhead?.(setup);
  } catch {}
}

const settingOf = ({ history, scope, system, model, sources }: AnswerRequest): string =>
  JSON.stringify([history ?? [], scope, system || undefined, model, sources]);

export class Ahead {
  readonly #tools: Tools;
  #setting = '';
  #start: HeadStart = { scores: new Map(), read: [] };
  #attempt?: Attempt;
  #pause?: NodeJS.Timeout;

  constructor(tools: Tools) {
    this.#tools = tools;
  }

  /** Takes the question as it stands after each keystroke, which may be empty. */
  follow(request: AnswerRequest): void {
    clearTimeout(this.#pause);
    if (settingOf(request) !== this.#setting) this.drop();
    this.#setting = settingOf(request);
    if (request.model.target === SERVER) return;
    const question = request.question.trim();
    if (!question.startsWith(this.#attempt?.question ?? '')) this.#stop();
    if (question === this.#attempt?.question) return;
    const begin = (): void => this.#begin({ ...request, question });
    if (this.#attempt && /[\p{L}\p{N}]$/u.test(request.question)) this.#pause = setTimeout(begin, PAUSE_MS);
    else begin();
  }

  /** Ends the work, after the search if that is for this very question. */
  async handOver(request: AnswerRequest): Promise<HeadStart | undefined> {
    clearTimeout(this.#pause);
    if (!this.#attempt || settingOf(request) !== this.#setting) return void this.#stop();
    const start = this.#start;
    if (this.#attempt.question === request.question.trim()) await this.#attempt.searched;
    this.drop();
    return start;
  }

  drop(): void {
    clearTimeout(this.#pause);
    this.#stop();
    this.#start = { scores: new Map(), read: [] };
  }

  #stop(): void {
    this.#attempt?.controller.abort();
    this.#attempt = undefined;
  }

  #begin(request: AnswerRequest): void {
    this.#stop();
    const start = this.#start;
    start.scores.clear();
    const controller = new AbortController();
    const job = beginJob(this.#tools, request, new Run({ signal: controller.signal }), start);
    const loaded = loadAhead(job, request.model);
    const searched = this.#search(job, start.read).catch(() => undefined);
    this.#attempt = { question: request.question, controller, searched };
    void Promise.all([searched, loaded])
      .then(([passages]) => passages && this.#read(job, passages, start))
      .catch(() => {});
  }

  /** `none` where the question needs no passages. */
  async #search({ db, search, request, stages, run }: Job, read: Evidence[]): Promise<Evidence[] | 'none'> {
    const isTooShort = request.question.split(/\s+/).length < FEWEST_WORDS && !/[?？]$/.test(request.question);
    if (isTooShort) return request.sources === 'none' ? 'none' : read;
    if (decideToSearch(db, search, request, stages) !== 'search') return 'none';
    using _indexingWaits = search.hold();
    return likelyPassages(await findEvidence(search, { ...request, reader: 'chat' }, stages, run), read);
  }

  async #read(job: Job, passages: Evidence[] | 'none', start: HeadStart): Promise<void> {
    const { request, run } = job;
    // Whoever waits for the search goes first.
    await new Promise((resolve) => setImmediate(resolve));
    run.signal.throwIfAborted();
    const writer = await targetOf(job);
    if (writer instanceof CarrelError || writer.model.kind !== 'chat') return;
    if (passages === 'none') return readPrompt(job, writer, undefined, request.question);
    if (passages.length === 0) return readPrompt(job, writer, [BLANK], '');

    const firstNew = passages.findIndex(({ chunkId }, at) => start.read[at]?.chunkId !== chunkId);
    for (let count = firstNew + 1; firstNew >= 0 && count <= passages.length; count++) {
      start.read = passages.slice(0, count - 1);
      await readPrompt(job, writer, passages.slice(0, count), '');
      start.read = passages.slice(0, count);
    }
    start.read = passages;
    await readPrompt(job, writer, passages, request.question);
  }
}

async function readPrompt(
  { request, run }: Job,
  writer: Writer,
  passages: Evidence[] | undefined,
  question: string,
): Promise<void> {
  const found = passages && { question, passages, isChosen: true };
  const parts = await preparePrompt({ ...request, question }, found, writer, run);
  const prompt = buildPrompt(writer.model.kind, parts);
  await writer.engine.readAhead?.(
    { setup: writer.setup, prompt, cacheFolder: request.cacheFolder },
    { signal: run.signal },
  );
  run.signal.throwIfAborted();
}
