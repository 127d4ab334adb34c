import type { Indexer } from '../search/indexer.ts';
import { type DocumentRow, type Documents, isUnread } from './documents.ts';
import { type Change, type Importer, REMOVED } from './importer.ts';
import { Pace, startMeter } from './pace.ts';
import type { Pause } from './pause.ts';
import { Stage } from './stage.ts';
import type { AddedFile, QueueState } from './types.ts';

export interface QueueParts {
  documents: Documents;
  importer: Importer;
  indexer: Indexer;
  pause: Pause;
  /** Resolves once no question is being answered. */
  questionsAnswered(signal: AbortSignal): Promise<void>;
  announce(id: number, progress?: number): void;
  /** The state may have changed. */
  onChange(): void;
}

interface Job {
  row: DocumentRow;
  password?: string;
  change: Change;
  /** Of the stage that it is in. */
  progress: number;
  outcome: PromiseWithResolvers<AddedFile>;
}

/** A document that takes longer to embed lets the others have a turn. */
const TURN_MS = 20_000;

/** This process's work on queued documents. Reading runs ahead of embedding, so keywords are searchable early. */
export class Queue {
  readonly #parts: QueueParts;
  readonly #jobs = new Map<number, Job>();
  readonly #pace = new Pace();
  readonly #reading = new Stage<Job>((job, signal) => this.#attempt(job, signal, 'reading'));
  readonly #indexing = new Stage<Job>((job, signal) => this.#attempt(job, signal, 'indexing'));

  constructor(parts: QueueParts) {
    this.#parts = parts;
  }

  state(): QueueState {
    const { documents, pause } = this.#parts;
    const state = { paused: pause.on, ...documents.backlog() };
    const job = this.#reading.current ?? this.#indexing.current;
    if (!job || pause.on) return state;
    const left = (stage: Stage<Job>, size: 'bytes' | 'chunkCount'): number =>
      stage.jobs.values().reduce((sum, { row, progress }) => sum + row[size] * (1 - progress), 0);
    const backlog = { unreadBytes: left(this.#reading, 'bytes'), unembeddedChunks: left(this.#indexing, 'chunkCount') };
    const stage = job === this.#reading.current ? 'reading' : 'indexing';
    return {
      ...state,
      current: { documentId: job.row.id, name: job.row.name, stage, progress: job.progress },
      chunksPerSecond: this.#pace.chunks.perSecond,
      secondsLeft: this.#pace.secondsLeft(backlog),
    };
  }

  setPaused(paused: boolean): QueueState {
    this.#parts.pause.set(paused);
    if (paused && this.#indexing.current) this.#indexing.add(this.#indexing.current);
    this.#parts.onChange();
    return this.state();
  }

  /** Reads a queued document from the start, in place of any work on it. A file's failure is a result. */
  read(row: DocumentRow, password?: string): Promise<AddedFile> {
    const job = this.#jobFor(row);
    Object.assign(job, { row, password: password ?? job.password, progress: 0 });
    this.#indexing.remove(job);
    this.#reading.add(job);
    this.#parts.announce(row.id);
    return job.outcome.promise;
  }

  /** Takes a document on from where it is, or joins the work on it. */
  finish(row: DocumentRow): Promise<AddedFile> {
    const job = this.#jobFor(row);
    // Embedding starts over, as it may just have found no embedder.
    this.#indexing.remove(job);
    if (!this.#reading.jobs.has(job)) (isUnread(row) ? this.#reading : this.#indexing).add(job);
    return job.outcome.promise;
  }

  /** Ends the work on a document that was removed. */
  drop(id: number): void {
    const job = this.#jobs.get(id);
    if (job) this.#end(job).resolve({ path: job.row.path, status: 'failed', error: REMOVED });
  }

  cancel(ids: Iterable<number>, reason: unknown): void {
    for (const id of ids) {
      const job = this.#jobs.get(id);
      if (job) this.#end(job).reject(reason);
    }
  }

  async close(reason: unknown): Promise<void> {
    this.cancel(this.#jobs.keys(), reason);
    await Promise.all([this.#reading.settled(), this.#indexing.settled()]);
  }

  #jobFor(row: DocumentRow): Job {
    let job = this.#jobs.get(row.id);
    if (job) return job;
    job = { row, change: 'none', progress: 0, outcome: Promise.withResolvers() };
    // Nobody waits for the files of a watched folder.
    job.outcome.promise.catch(() => {});
    this.#jobs.set(row.id, job);
    return job;
  }

  #end(job: Job): Job['outcome'] {
    this.#reading.remove(job);
    this.#indexing.remove(job);
    this.#jobs.delete(job.row.id);
    this.#parts.onChange();
    return job.outcome;
  }

  async #attempt(job: Job, signal: AbortSignal, stage: 'reading' | 'indexing'): Promise<void> {
    try {
      await (stage === 'reading' ? this.#read(job, signal) : this.#embed(job, signal));
    } catch (cause) {
      // Whoever stopped the step has seen to its job.
      if (signal.aborted) return;
      const outcome = this.#end(job);
      try {
        const error = this.#parts.importer.fail(job.row.id, cause, stage === 'reading' ? undefined : job.change);
        outcome.resolve({ path: job.row.path, status: 'failed', error });
      } catch (error) {
        outcome.reject(error);
      }
    }
  }

  async #read(job: Job, signal: AbortSignal): Promise<void> {
    const { documents, importer, pause, questionsAnswered, onChange } = this.#parts;
    const meter = startMeter(this.#pace.bytes, job.row.bytes);
    const giveWay = async (): Promise<void> => {
      meter.reach(job.progress);
      await questionsAnswered(signal);
      await pause.over(signal);
      signal.throwIfAborted();
      meter.skip();
    };
    const onProgress = (share: number): void => {
      if (!signal.aborted) job.progress = share;
      onChange();
    };
    await giveWay();
    const change = await importer.read(job.row.id, job.password, { signal, onProgress, giveWay });
    if (job.change === 'none') job.change = change;
    signal.throwIfAborted();
    meter.reach(1);
    Object.assign(job, { row: documents.require(job.row.id), progress: 0 });
    this.#pace.noteDocument(job.row.bytes, job.row.chunkCount);
    this.#reading.remove(job);
    this.#indexing.add(job);
  }

  async #embed(job: Job, signal: AbortSignal): Promise<void> {
    const { importer, indexer, pause, announce } = this.#parts;
    const { id, path, chunkCount } = job.row;
    await pause.over(signal);
    signal.throwIfAborted();
    job.progress = indexer.progress(id);
    const meter = startMeter(this.#pace.chunks, chunkCount, job.progress);
    const turnEnds = performance.now() + TURN_MS;
    const embedded = await importer.embed(id, signal, (share) => {
      if (signal.aborted) return;
      job.progress = share;
      meter.reach(share);
      announce(id, share);
      if (performance.now() > turnEnds && this.#indexing.jobs.size > 1) this.#indexing.add(job);
    });
    signal.throwIfAborted();
    if (embedded) meter.reach(1);
    this.#end(job).resolve({ path, status: job.change === 'none' ? 'unchanged' : 'added' });
  }
}
