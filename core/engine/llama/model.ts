import { TENSOR_TYPES } from '../../models/gguf/format.ts';
import type { ModelFile } from '../../models/inspect.ts';
import { asCarrelError, type NativeFacts, type NativeModel } from '../addon.ts';
import type { Capacity } from '../backend.ts';
import { type Layer, namePattern } from '../layers.ts';
import { TreeModel } from '../tree-model.ts';
import { llamaBackend } from './backend.ts';
import { runtime } from './runtime.ts';
import { Tokenizer } from './tokenizer.ts';

export interface LoadOptions {
  streamed?: Layer[];
  repack?: boolean;
  directReads?: boolean;
  signal?: AbortSignal;
}

export interface CacheOptions {
  type?: 'F32' | 'F16' | 'Q8_0' | 'Q4_0';
  flashAttention?: boolean;
}

/** A GGUF file loaded into llama.cpp. */
export class LlamaModel {
  readonly file: ModelFile;
  readonly facts: NativeFacts;
  readonly tokenizer: Tokenizer;
  readonly native: NativeModel;

  private constructor(file: ModelFile, native: NativeModel, facts: NativeFacts) {
    this.file = file;
    this.native = native;
    this.facts = facts;
    this.tokenizer = new Tokenizer(native, facts, file);
  }

  static async load(file: ModelFile, options: LoadOptions = {}): Promise<LlamaModel> {
    const { streamed = [], repack = true, directReads = true, signal } = options;
    const { addon, llama } = await runtime();
    const native = new addon.Model();
    const streaming = {
      pattern: namePattern(streamed.flatMap(({ matrices }) => matrices.map(({ name }) => name))),
      layers: streamed.map(({ name, matrices }) => ({ weights: matrices, isEncoder: name.startsWith('enc.') })),
      directReads,
    };
    const gpuLayers = llama.gpu && streamed.length === 0 ? 999 : 0;
    using _ = cancelWith(signal, native);
    try {
      const facts = await native.load({ path: file.path, gpuLayers, repack, streaming }).catch(asCarrelError);
      return new LlamaModel(file, native, facts);
    } catch (error) {
      native.close();
      throw error;
    }
  }

  /** Gives the model an empty cache of this size. Any earlier `TreeModel` of it must no longer be used. */
  async open(capacity: Capacity, { type = 'F16', flashAttention = false }: CacheOptions = {}): Promise<TreeModel> {
    const options = { ...capacity, cacheType: TENSOR_TYPES[type].code, flashAttention };
    await this.native.openContext(options).catch(asCarrelError);
    return new TreeModel(llamaBackend(this.native, this.facts, capacity));
  }

  close(): void {
    this.native.close();
  }
}

/** Until it is disposed, the signal ends whatever the model is doing, in mid-pass if need be. */
export function cancelWith(signal: AbortSignal | undefined, native: NativeModel | undefined): Disposable {
  const cancel = (): void => native?.setCancelled(true);
  native?.setCancelled(signal?.aborted ?? false);
  signal?.addEventListener('abort', cancel);
  return { [Symbol.dispose]: () => signal?.removeEventListener('abort', cancel) };
}
