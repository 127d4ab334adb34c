// DistilBERT is BERT without segments and under other names. Only its question-answering form is of use here.
import { z } from 'zod';
import { SPAN_HEAD_KEY } from '../../gguf/bert-keys.ts';
import type { StorageType } from '../../gguf/encode.ts';
import { float32, type GgufContent } from '../../gguf/write.ts';
import { convertBertLayers } from './bert.ts';
import { readJson } from './source.ts';
import type { Weights } from './weights.ts';

const size = z.int().positive();
const configSchema = z.object({
  architectures: z.tuple([z.literal('DistilBertForQuestionAnswering')]),
  activation: z.literal('gelu'),
  vocab_size: size,
  max_position_embeddings: size,
  dim: size,
  hidden_dim: size,
  n_heads: size,
  n_layers: size,
});

const FROM_BERT: [string, string][] = [
  ['encoder.', 'transformer.'],
  ['self.query', 'q_lin'],
  ['self.key', 'k_lin'],
  ['self.value', 'v_lin'],
  ['attention.output.dense', 'attention.out_lin'],
  ['attention.output.LayerNorm', 'sa_layer_norm'],
  ['intermediate.dense', 'ffn.lin1'],
  ['output.dense', 'ffn.lin2'],
  ['output.LayerNorm', 'output_layer_norm'],
];

export async function convertDistilBert(folder: string, weights: Weights, storage: StorageType): Promise<GgufContent> {
  const { dim, hidden_dim, n_heads, n_layers, ...config } = await readJson(folder, 'config.json', configSchema);
  const get: Weights['get'] = (name, shape) =>
    name.includes('token_type')
      ? { shape, read: async (_, count) => new Float32Array(count) }
      : weights.get(`distilbert.${FROM_BERT.reduce((own, [from, to]) => own.replace(from, to), name)}`, shape);
  const { metadata, tensors } = await convertBertLayers(folder, { get }, storage, {
    ...config,
    type_vocab_size: 2,
    hidden_size: dim,
    intermediate_size: hidden_dim,
    num_attention_heads: n_heads,
    num_hidden_layers: n_layers,
    layer_norm_eps: 1e-12,
  });
  const [rows, biases] = [
    weights.get('qa_outputs.weight', [2, dim]),
    await weights.get('qa_outputs.bias', [2]).read(0, 2),
  ];
  const head = [...(await rows.read(0, dim)), biases[0] ?? 0, ...(await rows.read(dim, dim)), biases[1] ?? 0];
  return { metadata: { ...metadata, 'general.architecture': 'bert', [SPAN_HEAD_KEY]: float32(head) }, tensors };
}
