import { z } from 'zod';
import type { StorageType } from '../../gguf/encode.ts';
import { float32, type GgufContent, uint32 } from '../../gguf/write.ts';
import type { StoredTensor } from './safetensors.ts';
import { readJson } from './source.ts';
import { bytePairVocabulary } from './tokenizer.ts';
import { store, type Weights } from './weights.ts';

const size = z.int().positive();
const configSchema = z.object({
  vocab_size: size,
  max_position_embeddings: size,
  hidden_size: size,
  intermediate_size: size,
  num_attention_heads: size,
  num_key_value_heads: size.optional(),
  num_hidden_layers: size,
  rms_norm_eps: z.number().default(1e-6),
  rope_theta: z.number().default(10_000),
  rope_parameters: z.object({ rope_type: z.literal('default'), rope_theta: z.number() }).nullish(),
  bos_token_id: z.int().min(0),
  eos_token_id: z.int().min(0),
  hidden_act: z.literal('silu').optional(),
  rope_scaling: z.null().optional(),
  attention_bias: z.literal(false).optional(),
  mlp_bias: z.literal(false).optional(),
});

/** The checkpoint rotates a head's first half against its second. llama.cpp rotates neighbours. */
function interleaved({ shape, read }: StoredTensor, headSize: number): StoredTensor {
  const columns = shape[1] ?? 1;
  return {
    shape,
    async read(start, count) {
      const values = new Float32Array(count);
      for (let at = 0; at < count; at += columns) {
        const row = (start + at) / columns;
        const inHead = row % headSize;
        const from = row - inHead + (inHead >> 1) + ((inHead % 2) * headSize) / 2;
        values.set(await read(from * columns, columns), at);
      }
      return values;
    },
  };
}

/** What sets apart a family that is otherwise built like Llama. */
interface Variant {
  architecture: string;
  feedForward(
    get: (name: string, ...shape: number[]) => StoredTensor,
    width: number,
    inner: number,
  ): Record<string, StoredTensor>;
}

const LLAMA: Variant = {
  architecture: 'llama',
  feedForward: (get, width, inner) => ({
    ffn_gate: get('mlp.gate_proj', inner, width),
    ffn_up: get('mlp.up_proj', inner, width),
    ffn_down: get('mlp.down_proj', width, inner),
  }),
};

export async function convertLlama(
  folder: string,
  weights: Weights,
  storage: StorageType,
  { architecture, feedForward } = LLAMA,
): Promise<GgufContent> {
  const config = await readJson(folder, 'config.json', configSchema);
  const { chat_template: template } = await readJson(
    folder,
    'tokenizer_config.json',
    z.object({ chat_template: z.string().nullish(), add_bos_token: z.literal(false).nullish() }),
  );
  const { hidden_size: width, intermediate_size: inner, num_attention_heads: heads } = config;
  const keyHeads = config.num_key_value_heads ?? heads;
  const headSize = width / heads;
  const table = [config.vocab_size, width];

  const tensors = [store('token_embd.weight', weights.get('model.embed_tokens.weight', table), storage)];
  for (let layer = 0; layer < config.num_hidden_layers; layer++) {
    const get = (name: string, ...shape: number[]): StoredTensor =>
      weights.get(`model.layers.${layer}.${name}.weight`, shape);
    const parts = {
      attn_norm: get('input_layernorm', width),
      attn_q: interleaved(get('self_attn.q_proj', width, width), headSize),
      attn_k: interleaved(get('self_attn.k_proj', keyHeads * headSize, width), headSize),
      attn_v: get('self_attn.v_proj', keyHeads * headSize, width),
      attn_output: get('self_attn.o_proj', width, width),
      ffn_norm: get('post_attention_layernorm', width),
      ...feedForward(get, width, inner),
    };
    for (const [name, tensor] of Object.entries(parts)) {
      // A router's rounding would change which experts are chosen.
      const isExact = tensor.shape.length === 1 || name === 'ffn_gate_inp';
      tensors.push(store(`blk.${layer}.${name}.weight`, tensor, isExact ? 'F32' : storage));
    }
  }
  tensors.push(store('output_norm.weight', weights.get('model.norm.weight', [width])));
  if (weights.has('lm_head.weight'))
    tensors.push(store('output.weight', weights.get('lm_head.weight', table), storage));

  const metadata = {
    [`${architecture}.context_length`]: uint32(config.max_position_embeddings),
    [`${architecture}.embedding_length`]: uint32(width),
    [`${architecture}.feed_forward_length`]: uint32(inner),
    [`${architecture}.block_count`]: uint32(config.num_hidden_layers),
    [`${architecture}.attention.head_count`]: uint32(heads),
    [`${architecture}.attention.head_count_kv`]: uint32(keyHeads),
    [`${architecture}.attention.layer_norm_rms_epsilon`]: float32(config.rms_norm_eps),
    [`${architecture}.rope.freq_base`]: float32(config.rope_parameters?.rope_theta ?? config.rope_theta),
    [`${architecture}.rope.dimension_count`]: uint32(headSize),
    ...(await bytePairVocabulary(folder, config.vocab_size)),
    'tokenizer.ggml.bos_token_id': uint32(config.bos_token_id),
    'tokenizer.ggml.eos_token_id': uint32(config.eos_token_id),
    ...(template && { 'tokenizer.chat_template': template }),
  };
  return { metadata, tensors };
}
