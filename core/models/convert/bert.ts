import { z } from 'zod';
import { MAX_TOKENS_KEY, SECOND_SEGMENT_KEY } from '../../gguf/bert-keys.ts';
import type { StorageType } from '../../gguf/encode.ts';
import { float32, type GgufContent, type Metadata, type TensorSource, uint32 } from '../../gguf/write.ts';
import type { StoredTensor } from './safetensors.ts';
import { readJson, unsupported } from './source.ts';
import { bertVocabulary } from './tokenizer.ts';
import { store, type Weights } from './weights.ts';

const POOLING = { mean: 1, cls: 2, rank: 4 };

const size = z.int().positive();
const configSchema = z.object({
  architectures: z.array(z.string()).default([]),
  vocab_size: size,
  type_vocab_size: size.default(2),
  max_position_embeddings: size,
  hidden_size: size,
  intermediate_size: size,
  num_attention_heads: size,
  num_hidden_layers: size,
  layer_norm_eps: z.number().default(1e-12),
  hidden_act: z.enum(['gelu', 'gelu_new']).optional(),
  position_embedding_type: z.literal('absolute').optional(),
});

export async function convertBert(folder: string, weights: Weights, storage: StorageType): Promise<GgufContent> {
  return convertBertLayers(folder, weights, storage, await readJson(folder, 'config.json', configSchema));
}

export async function convertBertLayers(
  folder: string,
  weights: Pick<Weights, 'get'>,
  storage: StorageType,
  config: z.infer<typeof configSchema>,
): Promise<GgufContent> {
  const { hidden_size: width, intermediate_size: inner, vocab_size: vocabulary } = config;
  const ranks = config.architectures.includes('BertForSequenceClassification');
  const twoSegments = ranks && config.type_vocab_size > 1;

  const norm = (to: string, from: string): TensorSource[] =>
    ['weight', 'bias'].map((part) => store(`${to}.${part}`, weights.get(`${from}.${part}`, [width])));
  const linear = (to: string, from: string, inputs: number, outputs: number, type = storage): TensorSource[] => [
    store(`${to}.weight`, weights.get(`${from}.weight`, [outputs, inputs]), type),
    store(`${to}.bias`, weights.get(`${from}.bias`, [outputs])),
  ];

  const words = weights.get('embeddings.word_embeddings.weight', [vocabulary, width]);
  const segments = weights.get('embeddings.token_type_embeddings.weight', [config.type_vocab_size, width]);
  const tensors = [
    // Rows are only looked up, so a coarser type would gain no speed.
    store(
      'token_embd.weight',
      twoSegments ? withSecondSegment(words, segments) : words,
      storage === 'F32' ? 'F32' : 'F16',
    ),
    store('token_types.weight', segments),
    store(
      'position_embd.weight',
      weights.get('embeddings.position_embeddings.weight', [config.max_position_embeddings, width]),
    ),
    ...norm('token_embd_norm', 'embeddings.LayerNorm'),
  ];
  for (let layer = 0; layer < config.num_hidden_layers; layer++) {
    const [to, from] = [`blk.${layer}`, `encoder.layer.${layer}`];
    tensors.push(
      ...linear(`${to}.attn_q`, `${from}.attention.self.query`, width, width),
      ...linear(`${to}.attn_k`, `${from}.attention.self.key`, width, width),
      ...linear(`${to}.attn_v`, `${from}.attention.self.value`, width, width),
      ...linear(`${to}.attn_output`, `${from}.attention.output.dense`, width, width),
      ...norm(`${to}.attn_output_norm`, `${from}.attention.output.LayerNorm`),
      ...linear(`${to}.ffn_up`, `${from}.intermediate.dense`, width, inner),
      ...linear(`${to}.ffn_down`, `${from}.output.dense`, inner, width),
      ...norm(`${to}.layer_output_norm`, `${from}.output.LayerNorm`),
    );
  }
  if (ranks) {
    tensors.push(
      ...linear('cls', 'pooler.dense', width, width, 'F32'),
      ...linear('cls.output', 'classifier', width, 1, 'F32'),
    );
  }

  const metadata = {
    'bert.context_length': uint32(config.max_position_embeddings),
    'bert.embedding_length': uint32(width),
    'bert.feed_forward_length': uint32(inner),
    'bert.block_count': uint32(config.num_hidden_layers),
    'bert.attention.head_count': uint32(config.num_attention_heads),
    'bert.attention.layer_norm_epsilon': float32(config.layer_norm_eps),
    'bert.attention.causal': false,
    ...(ranks ? { 'bert.pooling_type': uint32(POOLING.rank) } : await embedderSettings(folder)),
    ...(twoSegments && { [SECOND_SEGMENT_KEY]: uint32(vocabulary) }),
    ...(await bertVocabulary(folder, twoSegments ? 2 * vocabulary : vocabulary)),
    'tokenizer.ggml.token_type_count': uint32(config.type_vocab_size),
  };
  return { metadata, tensors };
}

/**
 * llama.cpp adds the first segment's embedding to every token. So the table gets a second copy of each row, which
 * carries the difference between the two segments, and a passage is spelled in those tokens.
 */
function withSecondSegment(words: StoredTensor, segments: StoredTensor): StoredTensor {
  const [rows = 0, width = 0] = words.shape;
  const half = rows * width;
  return {
    shape: [2 * rows, width],
    async read(start, count) {
      const values = new Float32Array(count);
      const plain = Math.max(0, Math.min(count, half - start));
      if (plain > 0) values.set(await words.read(start, plain));
      if (plain === count) return values;
      const [first, second] = [await segments.read(0, width), await segments.read(width, width)];
      const shift = second.map((value, column) => value - (first[column] as number));
      const copies = await words.read(start + plain - half, count - plain);
      values.set(
        copies.map((value, index) => value + (shift[(start + plain + index) % width] as number)),
        plain,
      );
      return values;
    },
  };
}

/** What sentence-transformers keeps beside the weights. Without it, tokens are averaged. */
async function embedderSettings(folder: string): Promise<Metadata> {
  const pooling = await readJson(folder, '1_Pooling/config.json', z.record(z.string(), z.unknown()));
  const modes = Object.keys(pooling).filter((key) => key.startsWith('pooling_mode_') && pooling[key] === true);
  const mode = String(pooling.pooling_mode ?? (modes.join('+') || 'mean')).replace(/pooling_mode_|_tokens?\b/g, '');
  if (mode !== 'mean' && mode !== 'cls') throw unsupported(`it pools by ${mode}`);
  const limits = await readJson(folder, 'sentence_bert_config.json', z.object({ max_seq_length: size.nullish() }));
  return {
    'bert.pooling_type': uint32(POOLING[mode]),
    ...(limits.max_seq_length && { [MAX_TOKENS_KEY]: uint32(limits.max_seq_length) }),
  };
}
