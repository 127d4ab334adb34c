// A copy of a model's streamed weights in the CPU backend's own layout, for which its kernels are much faster.
// It is one file for each layer, so that it grows with the plan and an interrupted build loses only one.

import { hash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { type FileHandle, mkdir, open, readdir, rename, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { explainDiskError, requireFreeSpace, sizeOf } from '../base/disk.ts';
import { CarrelError } from '../base/errors.ts';
import { alignUp } from '../gguf/format.ts';
import type { ModelFile, TensorInfo } from '../gguf/inspect.ts';
import { asCarrelError, type WeightSource } from './addon.ts';
import { sideFileFolder } from './folders.ts';
import { sumBytes } from './layers.ts';
import { matrixOf, type Runtime } from './llama/runtime.ts';
import { modelStamp } from './model-stamp.ts';

const BLOCK = 4096;

interface Piece {
  path: string;
  bytes: number;
  tensors: (TensorInfo & { at: number })[];
}

export interface BuildOptions {
  signal: AbortSignal;
  onProgress: (done: number, total: number) => void;
}

export class SideFile {
  readonly #root: string;
  /** Another file or another CPU gets another folder. */
  readonly #folder: string;
  readonly #model: ModelFile;
  readonly #stamp: string;
  readonly #addon: Runtime['addon'];

  constructor(modelsFolder: string, model: ModelFile, { addon, cpuId }: Pick<Runtime, 'addon' | 'cpuId'>) {
    this.#model = model;
    this.#stamp = modelStamp(model);
    this.#addon = addon;
    this.#root = sideFileFolder(modelsFolder, model.path);
    this.#folder = join(this.#root, hash('sha256', `${this.#stamp} ${cpuId}`).slice(0, 16));
  }

  /** The user asked for one, so loading keeps it up to date. */
  get enabled(): boolean {
    return existsSync(this.#root);
  }

  async bytesOnDisk(): Promise<number> {
    const entries = await readdir(this.#root, { recursive: true, withFileTypes: true }).catch(() => []);
    const files = entries.filter((entry) => entry.isFile());
    const sizes = await Promise.all(files.map(({ parentPath, name }) => sizeOf(join(parentPath, name))));
    return sizes.reduce((sum, size) => sum + size, 0);
  }

  /** `groups` are weights that stream together. */
  bytesFor(groups: TensorInfo[][]): number {
    return sumBytes(this.#pieces(groups));
  }

  /** Writes whatever these groups still lack, and returns where their repacked weights are, by name. */
  async build(groups: TensorInfo[][], { signal, onProgress }: BuildOptions): Promise<Map<string, WeightSource>> {
    const pieces = this.#pieces(groups);
    using held = new DisposableStack();
    try {
      const { waitForLock } = await import('../base/try-lock.ts');
      held.defer(await waitForLock(`${this.#root}.lock`, signal));
      await mkdir(this.#folder, { recursive: true });
      await this.#removeOutdated();
      const sizes = await Promise.all(pieces.map(({ path }) => sizeOf(path)));
      const missing = pieces.filter(({ bytes }, index) => sizes[index] !== bytes);
      if (missing.length > 0) await requireFreeSpace(this.#folder, sumBytes(missing));
      for (const [index, piece] of missing.entries()) {
        onProgress(sumBytes(missing.slice(0, index)), sumBytes(missing));
        await this.#write(piece, signal);
      }
    } catch (error) {
      throw explainDiskError(error, this.#root);
    }
    return new Map(
      pieces.flatMap(({ path, tensors }) =>
        tensors.map(({ name, at }) => [name, { name, file: path, offset: at, repacked: true }]),
      ),
    );
  }

  #pieces(groups: TensorInfo[][]): Piece[] {
    return groups.flatMap((group) => {
      let bytes = 0;
      const tensors = group
        .filter((tensor) => this.#addon.canRepack(matrixOf(tensor)))
        .map((tensor) => {
          const at = alignUp(bytes, BLOCK);
          bytes = at + tensor.bytes;
          return { ...tensor, at };
        });
      const name = hash('sha256', tensors.map((tensor) => tensor.name).join()).slice(0, 16);
      return tensors.length > 0 ? { path: join(this.#folder, `${name}.bin`), bytes, tensors } : [];
    });
  }

  /** Copies for an older file or another CPU, and what a killed build left. */
  async #removeOutdated(): Promise<void> {
    const inside = async (folder: string): Promise<string[]> =>
      (await readdir(folder)).map((name) => resolve(folder, name));
    const versions = (await inside(this.#root)).filter((path) => path !== resolve(this.#folder));
    const leftovers = (await inside(this.#folder)).filter((path) => !path.endsWith('.bin'));
    for (const path of [...versions, ...leftovers]) await rm(path, { recursive: true, force: true });
  }

  async #write({ path, tensors }: Piece, signal: AbortSignal): Promise<void> {
    const temporary = `${path}.${process.pid}`;
    try {
      {
        await using output = await open(temporary, 'w');
        for (const tensor of tensors) await this.#copy(tensor, output, signal);
        await output.sync();
      }
      if (modelStamp(this.#model) !== this.#stamp) {
        throw new CarrelError('model-changed', `${this.#model.path} was changed while it was being repacked.`);
      }
      await rename(temporary, path);
    } finally {
      await rm(temporary, { force: true });
    }
  }

  /** A tensor of experts goes one expert at a time. */
  async #copy(tensor: Piece['tensors'][number], output: FileHandle, signal: AbortSignal): Promise<void> {
    await using input = await open(tensor.file);
    const bytes = tensor.bytes / (tensor.shape[2] ?? 1);
    const matrix = Buffer.allocUnsafe(bytes);
    for (let done = 0; done < tensor.bytes; done += bytes) {
      signal.throwIfAborted();
      await fully(bytes, async (at) => (await input.read(matrix, at, bytes - at, tensor.offset + done + at)).bytesRead);
      await this.#addon.repack(matrixOf(tensor), matrix).catch(asCarrelError);
      await fully(
        bytes,
        async (at) => (await output.write(matrix, at, bytes - at, tensor.at + done + at)).bytesWritten,
      );
    }
  }
}

/** A nearly full disk takes part of a write, and reports the cause only on the next. */
async function fully(bytes: number, transfer: (at: number) => Promise<number>): Promise<void> {
  for (let at = 0; at < bytes; ) {
    const moved = await transfer(at);
    if (moved === 0)
      throw new CarrelError('model-changed', 'The model file was cut short while it was being repacked.');
    at += moved;
  }
}
