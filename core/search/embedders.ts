import { setImmediate } from 'node:timers/promises';
import { CarrelError, toFailure, warn } from '../base/errors.ts';
import { Turns } from '../base/turns.ts';
import { DEFAULT_EMBEDDER, MULTILINGUAL_EMBEDDER } from '../models/catalogue.ts';
import type { ModelLibrary } from '../models/library.ts';
import { parseReference } from '../models/model-id.ts';
import type { ModelInfo } from '../models/types.ts';
import type { Database } from '../store/database.ts';
import { explainStoreError } from '../store/failures.ts';
import { withHeading } from '../text/chunk.ts';
import {
  changeProgress,
  chooseEmbedder,
  embedderState,
  eraseLeftovers,
  isOneModel,
  ONE_MODEL,
  pendingChunks,
  saveNextVectors,
  switchEmbedder,
} from './embedder-state.ts';
import { foreignShare } from './foreign-share.ts';
import type { EmbedderEvent, EmbedderStatus, Encoders } from './types.ts';

export interface EmbeddersOptions {
  db: Database;
  encoders: Encoders;
  models: Pick<ModelLibrary, 'get' | 'locate'>;
  emit: (event: EmbedderEvent) => void;
  /** Gives the chat model's name as an embedder, or fails with the reason why it cannot be one. */
  identifyChatModel?: () => Promise<string>;
  /** The user has paused the import queue, which stops this work too. */
  isPaused?: () => boolean;
  /** Every stored chunk now has a vector of the new model. */
  onSwitched?: () => unknown;
}

const BATCH = 16;
const ANNOUNCE_MS = 1000;
/** The share of passages in other languages from which the multilingual embedder is offered. */
const FOREIGN_SHARE = 0.15;

function requireEmbedder({ title, role }: Pick<ModelInfo, 'title' | 'role'>): void {
  if (role !== 'embed') throw new CarrelError('model-unsupported', `${title} is not an embedding model.`);
}

/** The library's embedder, and the change to another while search goes on with the old vectors. */
export class Embedders {
  readonly #options: EmbeddersOptions;
  readonly #following: Disposable;
  readonly #runs = new Turns();
  /** Ends the work for the present choice. */
  #choice = new AbortController();
  #failure?: { model: string | null; error: string };
  #announced?: string;
  #timer?: NodeJS.Timeout;
  #closed = false;

  constructor(options: EmbeddersOptions) {
    this.#options = options;
    const { db, encoders, models } = options;
    this.#following = encoders.follow({ current: () => embedderState(db).model, locate: (id) => models.locate(id) });
  }

  status(): EmbedderStatus {
    const { db } = this.#options;
    const { model, next } = embedderState(db);
    if (next !== null) {
      const failure = this.#failure?.model === next && { error: this.#failure.error };
      return { model, next: { model: next, progress: changeProgress(db), ...failure } };
    }
    const share = model === DEFAULT_EMBEDDER ? foreignShare(db) : 0;
    if (share < FOREIGN_SHARE) return { model };
    const reason = `${share > 0.5 ? 'Most' : 'Part'} of your library is not in English, which the present model is made for.`;
    return { model, suggestion: { model: MULTILINGUAL_EMBEDDER, reason } };
  }

  /** Records the choice and replies. The download and the indexing follow. The model in use cancels a change. */
  async change(id: string): Promise<EmbedderStatus> {
    const { db } = this.#options;
    const model = await this.#resolve(id);
    if (this.#closed) throw new CarrelError('closed', 'Carrel is closing.');
    chooseEmbedder(db, model);
    this.#choice.abort();
    this.#choice = new AbortController();
    this.#failure = undefined;
    void this.#start(isOneModel(model) ? undefined : model);
    return this.#announce();
  }

  /** Goes on with a change, without a download, until it is done, paused or has failed. `status` tells which. */
  resume(): Promise<void> {
    return this.#start();
  }

  /** Soon announces the status, if it is another. */
  libraryChanged(): void {
    if (this.#closed) return;
    this.#timer ??= setTimeout(() => this.#tryToAnnounce(), ANNOUNCE_MS).unref();
  }

  /** What is done is kept for `resume`. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#choice.abort();
    clearTimeout(this.#timer);
    await this.#runs.run(async () => this.#following[Symbol.dispose]());
  }

  async #resolve(id: string): Promise<string> {
    const { db, models, identifyChatModel } = this.#options;
    const { model: present } = embedderState(db);
    if (id === present) return id;
    if ((id === ONE_MODEL || isOneModel(id)) && identifyChatModel) return identifyChatModel();
    const reference = parseReference(id);
    const model = reference.kind === 'file' ? reference.path : reference.id;
    const known = model !== present && (reference.kind === 'hub' ? reference.entry : await models.get(model));
    if (known) requireEmbedder(known);
    return model;
  }

  #start(download?: string): Promise<void> {
    const { db, models } = this.#options;
    const { signal } = this.#choice;
    return this.#runs.run(async () => {
      if (signal.aborted) return;
      let model: string | null = null;
      try {
        const { next, leftovers } = embedderState(db);
        if (next === null && !leftovers) return;
        model = next;
        if (next === download) requireEmbedder(await models.get(next, { signal }));
        while (await this.#step(signal)) this.libraryChanged();
      } catch (error) {
        if (signal.aborted) return;
        this.#failure = { model, error: toFailure(explainStoreError(error)).message };
      }
      this.#tryToAnnounce();
    });
  }

  /** Reads the state anew each time, as another process may change it. False when there is nothing to do now. */
  async #step(signal: AbortSignal): Promise<boolean> {
    const { db, encoders, onSwitched } = this.#options;
    await setImmediate(undefined, { signal });
    const { next: model, leftovers } = embedderState(db);
    if (leftovers) {
      eraseLeftovers(db);
      return true;
    }
    if (model === null || this.#options.isPaused?.()) return false;
    const chunks = pendingChunks(db, BATCH);
    // Even an empty batch fails without the model, so the library never switches to one that is missing.
    const vectors = await encoders.embed(chunks.map(withHeading), signal, { background: true, model });
    signal.throwIfAborted();
    this.#failure = undefined;
    const ids = chunks.map(({ id }) => id);
    if (ids.length > 0) saveNextVectors(db, model, ids, vectors);
    if (switchEmbedder(db, model)) Promise.resolve(onSwitched?.()).catch(warn);
    return true;
  }

  #announce(): EmbedderStatus {
    const embedder = this.status();
    const summary = JSON.stringify(embedder);
    if (summary !== this.#announced) this.#options.emit({ type: 'embedder', embedder });
    this.#announced = summary;
    return embedder;
  }

  #tryToAnnounce(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    try {
      if (!this.#closed) this.#announce();
    } catch (error) {
      warn(error);
    }
  }
}
