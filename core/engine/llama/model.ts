import { TENSOR_TYPES } from '../../gguf/format.ts';
import type { ModelFile } from '../../gguf/inspect.ts';
import { asCarrelError, type NativeFacts, type NativeModel, type NativeStreaming } from '../addon.ts';
import type { Capacity } from '../backend.ts';
import { namePattern } from '../layers.ts';
import type { Plan } from '../planning/types.ts';
import { TreeModel } from '../tree-model.ts';
import { llamaBackend } from './backend.ts';
import { runtime } from './runtime.ts';
import { Tokenizer } from './tokenizer.ts';

export interface LoadOptions {
  gpuLayers?: number;
  streaming?: Partial<NativeStreaming>;
  /** Holds the weights that `streaming` borrows. */
  lender?: LlamaModel;
  repack?: boolean;
  signal?: AbortSignal;
}

export type CacheOptions = Partial<Pick<Plan, 'cacheType' | 'flashAttention'>>;

const NO_STREAMING: NativeStreaming = {
  converted: [],
  resident: [],
  fromDisk: [],
  fromRam: [],
  experts: [],
  borrowed: [],
  toGpu: false,
  expertCacheBytes: 0,
  ringLayers: 2,
  directReads: true,
};
const CACHE_TYPES = { f32: TENSOR_TYPES.F32, f16: TENSOR_TYPES.F16, q8_0: TENSOR_TYPES.Q8_0, q4_0: TENSOR_TYPES.Q4_0 };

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
    const { gpuLayers = 0, repack = true, signal } = options;
    const native = new (await runtime()).addon.Model();
    const given = { ...NO_STREAMING, ...options.streaming };
    const weights = [given.converted, given.resident, given.fromDisk, given.fromRam, given.experts, given.borrowed]
      .flat()
      .flatMap((layer) => layer.weights);
    const streaming = { ...given, pattern: namePattern(weights.map(({ name }) => name)) };
    using _ = cancelWith(signal, native);
    try {
      const facts = await native
        .load({ path: file.path, gpuLayers, repack, streaming }, options.lender?.native)
        .catch(asCarrelError);
      return new LlamaModel(file, native, facts);
    } catch (error) {
      native.close();
      throw error;
    }
  }

  /** Gives the model an empty cache of this size. Any earlier `TreeModel` of it must no longer be used. */
  async open(capacity: Capacity, { cacheType = 'f16', flashAttention = false }: CacheOptions = {}): Promise<TreeModel> {
    const options = { ...capacity, cacheType: CACHE_TYPES[cacheType].code, flashAttention };
    await this.native.openContext(options).catch(asCarrelError);
    return new TreeModel(llamaBackend(this.native, this.facts, capacity));
  }

  /** A row for each token, from the graph's node of this name. The cache's earlier text is lost. */
  async states(tokens: number[], tap: string): Promise<Float32Array> {
    const filled = (value: number): Int32Array => new Int32Array(tokens.length).fill(value);
    this.native.clearCache();
    const { states = new Float32Array() } = await this.native
      .evaluate({
        tokens: Int32Array.from(tokens),
        positions: Int32Array.from(tokens.keys()),
        sequenceCounts: filled(1),
        sequences: filled(0),
        wantsLogits: Int8Array.from(tokens, (_, at) => Number(at === tokens.length - 1)),
        isEncoder: this.facts.hasEncoder,
        tap,
      })
      .catch(asCarrelError)
      .finally(() => this.native.clearCache());
    return states;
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
