import { z } from 'zod';
import type { StorageType } from '../../gguf/encode.ts';
import { float32, type GgufContent, type TensorSource, uint32 } from '../../gguf/write.ts';
import { readJson } from './source.ts';
import { bytePairVocabulary } from './tokenizer.ts';
import { store, transposed, type Weights } from './weights.ts';

const size = z.int().positive();
const configSchema = z.object({
  vocab_size: size,
  n_positions: size,
  n_embd: size,
  n_inner: size.nullish(),
  n_head: size,
  n_layer: size,
  layer_norm_epsilon: z.number().default(1e-5),
  bos_token_id: z.int().min(0).default(50256),
  eos_token_id: z.int().min(0).default(50256),
  activation_function: z.enum(['gelu_new', 'gelu', 'gelu_pytorch_tanh']).optional(),
  scale_attn_weights: z.literal(true).optional(),
  scale_attn_by_inverse_layer_idx: z.literal(false).optional(),
});

export async function convertGpt2(folder: string, weights: Weights, storage: StorageType): Promise<GgufContent> {
  const config = await readJson(folder, 'config.json', configSchema);
  const width = config.n_embd;
  const inner = config.n_inner ?? 4 * width;
  const table = [config.vocab_size, width];

  const norm = (to: string, from: string): TensorSource[] =>
    ['weight', 'bias'].map((part) => store(`${to}.${part}`, weights.get(`${from}.${part}`, [width])));
  // GPT-2 keeps its matrices as convolutions, input first.
  const linear = (to: string, from: string, inputs: number, outputs: number): TensorSource[] => [
    store(`${to}.weight`, transposed(weights.get(`${from}.weight`, [inputs, outputs])), storage),
    store(`${to}.bias`, weights.get(`${from}.bias`, [outputs])),
  ];

  const tensors = [
    store('token_embd.weight', weights.get('wte.weight', table), storage),
    store('position_embd.weight', weights.get('wpe.weight', [config.n_positions, width])),
  ];
  for (let layer = 0; layer < config.n_layer; layer++) {
    const [to, from] = [`blk.${layer}`, `h.${layer}`];
    tensors.push(
      ...norm(`${to}.attn_norm`, `${from}.ln_1`),
      ...linear(`${to}.attn_qkv`, `${from}.attn.c_attn`, width, 3 * width),
      ...linear(`${to}.attn_output`, `${from}.attn.c_proj`, width, width),
      ...norm(`${to}.ffn_norm`, `${from}.ln_2`),
      ...linear(`${to}.ffn_up`, `${from}.mlp.c_fc`, width, inner),
      ...linear(`${to}.ffn_down`, `${from}.mlp.c_proj`, inner, width),
    );
  }
  tensors.push(...norm('output_norm', 'ln_f'));
  if (weights.has('lm_head.weight'))
    tensors.push(store('output.weight', weights.get('lm_head.weight', table), storage));

  const metadata = {
    'gpt2.context_length': uint32(config.n_positions),
    'gpt2.embedding_length': uint32(width),
    'gpt2.feed_forward_length': uint32(inner),
    'gpt2.block_count': uint32(config.n_layer),
    'gpt2.attention.head_count': uint32(config.n_head),
    'gpt2.attention.layer_norm_epsilon': float32(config.layer_norm_epsilon),
    ...(await bytePairVocabulary(folder, config.vocab_size)),
    'tokenizer.ggml.bos_token_id': uint32(config.bos_token_id),
    'tokenizer.ggml.eos_token_id': uint32(config.eos_token_id),
  };
  return { metadata, tensors };
}
