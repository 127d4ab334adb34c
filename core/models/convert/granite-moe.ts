// IBM's Granite mixtures: Llama's attention, with a router and experts in place of each feed-forward network.
import { z } from 'zod';
import type { StorageType } from '../../gguf/encode.ts';
import { float32, type GgufContent, uint32 } from '../../gguf/write.ts';
import { convertLlama } from './llama.ts';
import type { StoredTensor } from './safetensors.ts';
import { readJson } from './source.ts';
import type { Weights } from './weights.ts';

const configSchema = z.object({
  num_local_experts: z.int().positive(),
  num_experts_per_tok: z.int().positive(),
  attention_multiplier: z.number(),
  embedding_multiplier: z.number(),
  residual_multiplier: z.number(),
  logits_scaling: z.number(),
});

/** The checkpoint has each expert's gate above its up matrix. llama.cpp wants a tensor of each. */
function halfOfEach({ shape: [experts = 1, rows = 2, columns = 1], read }: StoredTensor, half: 0 | 1): StoredTensor {
  const size = (rows / 2) * columns;
  return {
    shape: [experts, rows / 2, columns],
    async read(start, count) {
      const values = new Float32Array(count);
      for (let done = 0; done < count; ) {
        const [expert, within] = [Math.floor((start + done) / size), (start + done) % size];
        const length = Math.min(count - done, size - within);
        values.set(await read((2 * expert + half) * size + within, length), done);
        done += length;
      }
      return values;
    },
  };
}

export async function convertGraniteMoe(folder: string, weights: Weights, storage: StorageType): Promise<GgufContent> {
  const config = await readJson(folder, 'config.json', configSchema);
  const experts = config.num_local_experts;
  const { metadata, tensors } = await convertLlama(folder, weights, storage, {
    architecture: 'granitemoe',
    feedForward(get, width, inner) {
      const inputs = get('block_sparse_moe.input_linear', experts, 2 * inner, width);
      return {
        ffn_gate_inp: get('block_sparse_moe.router.layer', experts, width),
        ffn_gate_exps: halfOfEach(inputs, 0),
        ffn_up_exps: halfOfEach(inputs, 1),
        ffn_down_exps: get('block_sparse_moe.output_linear', experts, width, inner),
      };
    },
  });
  const own = {
    'granitemoe.expert_count': uint32(experts),
    'granitemoe.expert_used_count': uint32(config.num_experts_per_tok),
    'granitemoe.attention.scale': float32(config.attention_multiplier),
    'granitemoe.embedding_scale': float32(config.embedding_multiplier),
    'granitemoe.residual_scale': float32(config.residual_multiplier),
    'granitemoe.logit_scale': float32(config.logits_scaling),
  };
  return { metadata: { ...metadata, ...own }, tensors };
}
