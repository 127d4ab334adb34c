import { rm } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import { CarrelError, toFailure } from '../errors.ts';
import { Network } from '../network/network.ts';
import { CATALOGUE } from './catalogue.ts';
import { describeAbsent, describeFile, describeInstalled, describeLooseFiles, type ReadyModel } from './describe.ts';
import { explainDiskError } from './disk.ts';
import { findInstalled, folderName, listInstalled, uninstall } from './folder.ts';
import { splitParts } from './gguf/split.ts';
import { inspectModel } from './inspect.ts';
import { lockModel } from './lock.ts';
import { fromCatalogue, type HubReference, parseReference } from './model-id.ts';
import { SharedTask } from './shared-task.ts';
import type { ModelInfo } from './types.ts';

export { STARTER_SET } from './catalogue.ts';

export interface ModelLibraryOptions {
  folder: string;
  /** Holds the hub, proxy and certificate variables. */
  env?: NodeJS.ProcessEnv;
  network?: Network;
  onChange?: (model: ModelInfo) => void;
}

const PROGRESS_INTERVAL_MS = 100;
const REMOVE_PATIENCE_MS = 1000;

/** The models on this computer. An id is a catalogue name, a Hugging Face repository id or a file path. */
export class ModelLibrary {
  readonly #folder: string;
  readonly #env: NodeJS.ProcessEnv;
  readonly #network: Network;
  readonly #onChange: (model: ModelInfo) => void;
  /** Both by `folderName`. */
  readonly #tasks = new Map<string, SharedTask<ReadyModel>>();
  readonly #unfinished = new Map<string, ModelInfo>();
  #closed = false;

  constructor({ folder, env = process.env, network = new Network(), onChange = () => {} }: ModelLibraryOptions) {
    this.#folder = resolve(folder);
    this.#env = env;
    this.#network = network;
    this.#onChange = onChange;
  }

  /** The catalogue, then the other models that are in the folder or on their way there. */
  async list(): Promise<ModelInfo[]> {
    const models = new Map(CATALOGUE.map((entry) => [folderName(entry.id), describeAbsent(fromCatalogue(entry))]));
    for (const [key, model] of this.#unfinished) models.set(key, model);
    for (const installed of await listInstalled(this.#folder)) {
      const { id, repository } = installed;
      const entry = CATALOGUE.find((each) => each.id === id);
      models.set(folderName(id), describeInstalled({ kind: 'hub', id, repository, entry }, installed));
    }
    return [...models.values(), ...(await describeLooseFiles(this.#folder))];
  }

  /** Downloads and converts the model if need be. Callers share the work, which stops when the last gives up. */
  async get(id: string, { signal }: { signal?: AbortSignal } = {}): Promise<ReadyModel> {
    signal?.throwIfAborted();
    const reference = parseReference(id);
    if (reference.kind === 'file') return describeFile(reference.path);
    if (this.#closed) throw cancelled(reference);
    const key = folderName(reference.id);
    let task = this.#tasks.get(key);
    if (!task?.joinable) {
      const previous = task?.settled;
      task = new SharedTask(async (stop) => {
        await previous;
        return this.#obtain(reference, stop);
      });
      this.#tasks.set(key, task);
    }
    return task.join(signal);
  }

  /** The file to load, or `undefined` for a model that is not installed. Never uses the network. */
  async locate(id: string): Promise<string | undefined> {
    const reference = parseReference(id);
    if (reference.kind === 'file') return (await inspectModel(reference.path)).path;
    return (await findInstalled(this.#folder, reference.id))?.path;
  }

  /** Stops a download. What has arrived is kept, and the next `get` goes on from there. */
  async cancel(id: string): Promise<void> {
    const reference = parseReference(id);
    if (reference.kind === 'hub') await this.#tasks.get(folderName(reference.id))?.cancel();
  }

  /** Deletes a model, or what has arrived of it, from the model folder. */
  async remove(id: string): Promise<void> {
    const reference = parseReference(id);
    try {
      await (reference.kind === 'file' ? this.#removeFile(reference.path) : this.#uninstall(reference));
    } catch (error) {
      throw explainDiskError(error, this.#folder);
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#tasks.values()].map((task) => task.cancel()));
  }

  async #obtain(reference: HubReference, signal: AbortSignal): Promise<ReadyModel> {
    const present = await findInstalled(this.#folder, reference.id);
    if (present) return describeInstalled(reference, present);
    const absent = describeAbsent(reference);
    try {
      this.#report({ ...absent, state: 'downloading' });
      // Loaded late: most runs download nothing, and the HTTP client is slow to import.
      const { install } = await import('./install.ts');
      const onProgress = this.#progressReporter(absent);
      const installed = await install(reference, {
        folder: this.#folder,
        env: this.#env,
        network: this.#network,
        signal,
        onProgress,
      });
      const model = describeInstalled(reference, installed);
      this.#report(model);
      return model;
    } catch (cause) {
      const error = signal.aborted ? cancelled(reference) : explainDiskError(cause, this.#folder);
      this.#report(signal.aborted ? absent : { ...absent, state: 'failed', error: toFailure(error).message });
      throw error;
    }
  }

  #progressReporter(model: ModelInfo): (state: ModelInfo['state'], done: number, total: number) => void {
    let last = { state: model.state, at: 0 };
    return (state, done, total) => {
      const at = performance.now();
      if (state === last.state && done < total && at - last.at < PROGRESS_INTERVAL_MS) return;
      last = { state, at };
      this.#report({ ...model, state, progress: { done, total } });
    };
  }

  #report(model: ModelInfo): void {
    if (model.state === 'ready' || model.state === 'absent') this.#unfinished.delete(folderName(model.id));
    else this.#unfinished.set(folderName(model.id), model);
    this.#onChange(model);
  }

  async #uninstall(reference: HubReference): Promise<void> {
    await this.#tasks.get(folderName(reference.id))?.cancel();
    const patience = AbortSignal.timeout(REMOVE_PATIENCE_MS);
    const unlock = await lockModel(this.#folder, reference.id, patience).catch((error) => {
      if (!patience.aborted) throw error;
      throw new CarrelError('model-busy', `Another Carrel process is downloading ${reference.id}. Stop that first.`);
    });
    await uninstall(this.#folder, reference.id).finally(unlock);
    this.#report(describeAbsent(reference));
  }

  async #removeFile(path: string): Promise<void> {
    const owner = (await listInstalled(this.#folder)).find((model) => model.path === path);
    if (owner) return this.remove(owner.id);
    if (dirname(path) !== this.#folder || !/\.gguf$/i.test(path)) {
      throw new CarrelError(
        'model-not-managed',
        `${path} is not a model in Carrel's model folder, so it was left alone.`,
      );
    }
    for (const part of splitParts(path)) await rm(part, { force: true });
    this.#report({ id: path, title: basename(path), role: 'generate', starter: false, state: 'absent' });
  }
}

function cancelled({ id }: HubReference): CarrelError {
  return new CarrelError('cancelled', `The download of ${id} was cancelled.`);
}
