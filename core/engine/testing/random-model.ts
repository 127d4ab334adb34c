// Models with random weights, of any size, for tests and benchmarks. They compute like real ones and say nothing.
import { encodeFloats } from '../../gguf/encode.ts';
import { TENSOR_TYPES, TOKEN_TYPES, tensorBytes } from '../../gguf/format.ts';
import { float32, type GgufContent, int32, type Metadata, type TensorSource, uint32 } from '../../gguf/write.ts';

/** Both have blocks of a scale and 32 nibbles. These are the typical sizes of what a nibble stands for. */
const NIBBLE_SIZES = { Q4_0: 4.6, IQ4_NL: 68 };
type RandomType = keyof typeof NIBBLE_SIZES;

export interface RandomModel {
  architecture: 'llama' | 'qwen3' | 'gemma3' | 'gpt2' | 'qwen3moe';
  layers: number;
  width: number;
  /** Of one expert, where there are experts. */
  feedForward: number;
  headSize?: number;
  keyHeads?: number;
  vocabulary?: number;
  /** Q4_0 runs on our kernels. IQ4_NL is left to llama.cpp, which repacks it. */
  type?: RandomType;
  experts?: { count: number; used: number };
}

const POOL_BLOCKS = 1 << 18;
const CONTEXT = 4096;

export class RandomWeights {
  #state = 0x2545f491;
  readonly #pools = new Map<string, Uint8Array>();

  /** Values of about this size. With 0 the nibbles are still random, and only the scales are zero. */
  quantised(name: string, shape: number[], size: number, type: RandomType = 'Q4_0'): TensorSource {
    const pool = this.#pool(`${type} ${size}`, () => {
      const blocks = Buffer.alloc(POOL_BLOCKS * TENSOR_TYPES.Q4_0.bytes);
      const view = new DataView(blocks.buffer, blocks.byteOffset, blocks.length);
      for (let at = 0; at < blocks.length; at += TENSOR_TYPES.Q4_0.bytes) {
        // Signed scales cancel the lean of the nibbles, which run from -8 to 7.
        view.setFloat16(at, (this.#next() & 1 ? size : -size) / NIBBLE_SIZES[type], true);
        for (let word = 0; word < 4; word++) view.setUint32(at + 2 + 4 * word, this.#next());
      }
      return blocks;
    });
    return {
      name,
      type,
      shape,
      data: () => this.draw(pool, tensorBytes('Q4_0', shape), TENSOR_TYPES.Q4_0.bytes),
    };
  }

  floats(name: string, shape: number[], size: number): TensorSource {
    return { name, type: 'F32', shape, data: () => this.draw(this.floatPool(size), tensorBytes('F32', shape), 4) };
  }

  floatPool(size: number): Uint8Array {
    const uniform = (): number => (this.#next() / 2 ** 32 - 0.5) * size * Math.sqrt(12);
    return this.#pool(`F32 ${size}`, () => encodeFloats(Float32Array.from({ length: POOL_BLOCKS }, uniform), 'F32'));
  }

  /** Stretches of a pool from random places, which is as quick as the disk can write. */
  *draw(pool: Uint8Array, bytes: number, unit: number): Generator<Uint8Array> {
    for (let left = bytes; left > 0; ) {
      const start = (this.#next() % (pool.length / unit)) * unit;
      const stretch = pool.subarray(start, start + left);
      left -= stretch.length;
      yield stretch;
    }
  }

  #pool(key: string, make: () => Uint8Array): Uint8Array {
    if (!this.#pools.has(key)) this.#pools.set(key, make());
    return this.#pools.get(key) as Uint8Array;
  }

  #next(): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return this.#state >>> 0;
  }
}

export function constant(name: string, length: number, value: number): TensorSource {
  return {
    name,
    type: 'F32',
    shape: [length],
    data: () => [encodeFloats(new Float32Array(length).fill(value), 'F32')],
  };
}

export function randomModel(model: RandomModel): GgufContent {
  const { architecture, layers, width, feedForward, headSize = 64, vocabulary = 512, experts } = model;
  const heads = width / headSize;
  const keyHeads = architecture === 'gpt2' ? heads : (model.keyHeads ?? heads / 2);
  const random = new RandomWeights();
  const hasBiases = architecture === 'gpt2';
  const withBias = (name: string, length: number, weight: TensorSource): TensorSource[] =>
    hasBiases ? [weight, constant(`${name}.bias`, length, 0.01)] : [weight];
  const norm = (name: string, length = width): TensorSource[] =>
    withBias(name, length, constant(`${name}.weight`, length, 1));
  const matrix = (name: string, inputs: number, outputs: number, ...count: number[]): TensorSource[] =>
    withBias(
      name,
      outputs,
      random.quantised(`${name}.weight`, [inputs, outputs, ...count], inputs ** -0.5, model.type),
    );

  function layer(at: string): TensorSource[] {
    const tensors = [
      ...norm(`${at}.attn_norm`),
      ...norm(`${at}.ffn_norm`),
      ...matrix(`${at}.attn_output`, width, width),
    ];
    const [suffix, count] = experts ? ['_exps', [experts.count]] : ['', []];
    tensors.push(
      ...matrix(`${at}.ffn_up${suffix}`, width, feedForward, ...count),
      ...matrix(`${at}.ffn_down${suffix}`, feedForward, width, ...count),
    );
    if (architecture === 'gpt2') return [...tensors, ...matrix(`${at}.attn_qkv`, width, 3 * width)];
    tensors.push(
      ...matrix(`${at}.attn_q`, width, width),
      ...matrix(`${at}.attn_k`, width, keyHeads * headSize),
      ...matrix(`${at}.attn_v`, width, keyHeads * headSize),
      ...matrix(`${at}.ffn_gate${suffix}`, width, feedForward, ...count),
    );
    if (experts) tensors.push(random.floats(`${at}.ffn_gate_inp.weight`, [width, experts.count], width ** -0.5));
    if (architecture !== 'llama')
      tensors.push(...norm(`${at}.attn_q_norm`, headSize), ...norm(`${at}.attn_k_norm`, headSize));
    if (architecture === 'gemma3') tensors.push(...norm(`${at}.post_attention_norm`), ...norm(`${at}.post_ffw_norm`));
    return tensors;
  }

  const settings: Metadata = {
    context_length: uint32(CONTEXT),
    embedding_length: uint32(width),
    feed_forward_length: uint32(feedForward),
    block_count: uint32(layers),
    'attention.head_count': uint32(heads),
    'attention.head_count_kv': uint32(keyHeads),
    [hasBiases ? 'attention.layer_norm_epsilon' : 'attention.layer_norm_rms_epsilon']: float32(1e-5),
    ...(architecture === 'gemma3' && { 'attention.sliding_window': uint32(8) }),
    ...(experts && {
      expert_count: uint32(experts.count),
      expert_used_count: uint32(experts.used),
      expert_feed_forward_length: uint32(feedForward),
    }),
  };
  return {
    metadata: {
      'general.architecture': architecture,
      'general.name': `random ${architecture}`,
      ...Object.fromEntries(Object.entries(settings).map(([key, value]) => [`${architecture}.${key}`, value])),
      ...byteVocabulary(vocabulary),
    },
    tensors: [
      random.quantised('token_embd.weight', [width, vocabulary], 1),
      ...(hasBiases ? [random.floats('position_embd.weight', [width, CONTEXT], 0.1)] : []),
      ...Array.from({ length: layers }, (_, index) => layer(`blk.${index}`)).flat(),
      ...norm('output_norm'),
      random.quantised('output.weight', [width, vocabulary], width ** -0.5),
    ],
  };
}

function byteVocabulary(size: number): Metadata {
  const entry = (id: number): [string, number] => {
    if (id < 3) return [['<unk>', '<s>', '</s>'][id] as string, id === 0 ? TOKEN_TYPES.unknown : TOKEN_TYPES.control];
    if (id < 259) return [`<0x${(id - 3).toString(16).toUpperCase().padStart(2, '0')}>`, TOKEN_TYPES.byte];
    return [`▁w${id}`, TOKEN_TYPES.normal];
  };
  const entries = Array.from({ length: size }, (_, id) => entry(id));
  return {
    'tokenizer.ggml.model': 'llama',
    'tokenizer.ggml.tokens': entries.map(([text]) => text),
    'tokenizer.ggml.token_type': int32(entries.map(([, type]) => type)),
    'tokenizer.ggml.scores': float32(entries.map(() => 0)),
  };
}
