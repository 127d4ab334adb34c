import { z } from 'zod';
import type { StorageType } from '../../gguf/encode.ts';
import { float32, type GgufContent, type TensorSource, uint32 } from '../../gguf/write.ts';
import { readJson } from './source.ts';
import { unigramVocabulary } from './tokenizer.ts';
import { scaled, store, type Weights } from './weights.ts';

const size = z.int().positive();
const configSchema = z.object({
  vocab_size: size,
  n_positions: size.default(512),
  d_model: size,
  d_ff: size,
  d_kv: size,
  num_heads: size,
  num_layers: size,
  num_decoder_layers: size.nullish(),
  relative_attention_num_buckets: size.default(32),
  // llama.cpp has this distance built in.
  relative_attention_max_distance: z.literal(128).optional(),
  layer_norm_epsilon: z.number().default(1e-6),
  feed_forward_proj: z.enum(['relu', 'gated-gelu']).default('relu'),
  tie_word_embeddings: z.boolean().default(true),
  scale_decoder_outputs: z.boolean().optional(),
  decoder_start_token_id: z.int().min(0).default(0),
  eos_token_id: z.int().min(0).default(1),
  pad_token_id: z.int().min(0).default(0),
});
type Config = z.infer<typeof configSchema>;

export async function convertT5(folder: string, weights: Weights, storage: StorageType): Promise<GgufContent> {
  const config = await readJson(folder, 'config.json', configSchema);
  const width = config.d_model;
  const table = [config.vocab_size, width];
  const decoderLayers = config.num_decoder_layers ?? config.num_layers;
  // The original T5 shrinks the decoder's output before its tied head. llama.cpp does not, so the last norm does it.
  const outputScale = (config.scale_decoder_outputs ?? config.tie_word_embeddings) ? width ** -0.5 : 1;

  const tensors = [
    store('token_embd.weight', weights.get('shared.weight', table), storage),
    ...stack('encoder', config.num_layers, config, weights, storage),
    store('enc.output_norm.weight', weights.get('encoder.final_layer_norm.weight', [width])),
    ...stack('decoder', decoderLayers, config, weights, storage),
    store('dec.output_norm.weight', scaled(weights.get('decoder.final_layer_norm.weight', [width]), outputScale)),
  ];
  if (!config.tie_word_embeddings || weights.has('lm_head.weight')) {
    tensors.push(store('output.weight', weights.get('lm_head.weight', table), storage));
  }

  const metadata = {
    't5.context_length': uint32(config.n_positions),
    't5.embedding_length': uint32(width),
    't5.feed_forward_length': uint32(config.d_ff),
    't5.block_count': uint32(config.num_layers),
    't5.decoder_block_count': uint32(decoderLayers),
    't5.attention.head_count': uint32(config.num_heads),
    't5.attention.key_length': uint32(config.d_kv),
    't5.attention.value_length': uint32(config.d_kv),
    't5.attention.layer_norm_rms_epsilon': float32(config.layer_norm_epsilon),
    't5.attention.relative_buckets_count': uint32(config.relative_attention_num_buckets),
    't5.decoder_start_token_id': uint32(config.decoder_start_token_id),
    ...(await unigramVocabulary(folder, config.vocab_size)),
    'tokenizer.ggml.eos_token_id': uint32(config.eos_token_id),
    'tokenizer.ggml.padding_token_id': uint32(config.pad_token_id),
  };
  return { metadata, tensors };
}

function* stack(
  side: 'encoder' | 'decoder',
  layers: number,
  config: Config,
  weights: Weights,
  storage: StorageType,
): Generator<TensorSource> {
  const { d_model: width, d_ff: inner, num_heads: heads } = config;
  const attended = heads * config.d_kv;
  for (let layer = 0; layer < layers; layer++) {
    const tensor = (to: string, from: string, shape: number[], type?: StorageType): TensorSource =>
      store(
        `${side.slice(0, 3)}.blk.${layer}.${to}.weight`,
        weights.get(`${side}.block.${layer}.layer.${from}.weight`, shape),
        type,
      );
    const attention = (to: string, step: number, from: string): TensorSource[] => [
      tensor(`${to}_norm`, `${step}.layer_norm`, [width]),
      ...['q', 'k', 'v'].map((part) => tensor(`${to}_${part}`, `${step}.${from}.${part}`, [attended, width], storage)),
      tensor(`${to}_o`, `${step}.${from}.o`, [width, attended], storage),
    ];

    if (layer === 0) {
      yield tensor('attn_rel_b', '0.SelfAttention.relative_attention_bias', [
        config.relative_attention_num_buckets,
        heads,
      ]);
    }
    yield* attention('attn', 0, 'SelfAttention');
    if (side === 'decoder') yield* attention('cross_attn', 1, 'EncDecAttention');

    const step = side === 'decoder' ? 2 : 1;
    const dense = `${step}.DenseReluDense`;
    const gated = config.feed_forward_proj === 'gated-gelu';
    yield tensor('ffn_norm', `${step}.layer_norm`, [width]);
    if (gated) yield tensor('ffn_gate', `${dense}.wi_0`, [inner, width], storage);
    yield tensor('ffn_up', `${dense}.${gated ? 'wi_1' : 'wi'}`, [inner, width], storage);
    // ggml rounds a matrix's input to the matrix's type, and this one's input can pass the range of F16.
    yield tensor('ffn_down', `${dense}.wo`, [width, inner], storage === 'F16' ? 'BF16' : storage);
  }
}
