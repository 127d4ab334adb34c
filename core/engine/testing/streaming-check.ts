// Shared by the CPU and the Vulkan tests, which need a process each.
import { join } from 'node:path';
import { inspectModel, type ModelFile } from '../../gguf/inspect.ts';
import { writeGguf } from '../../gguf/write.ts';
import type { Logits, PassReport } from '../backend.ts';
import { capacityFor } from '../capacity.ts';
import { LlamaModel, type LoadOptions } from '../llama/model.ts';
import { childNode, rootNode } from '../tree.ts';
import { type RandomModel, randomModel } from './random-model.ts';

const small = { layers: 7, width: 256, feedForward: 512 };

export const SMALL_MODELS: RandomModel[] = [
  { ...small, architecture: 'llama' },
  { ...small, architecture: 'qwen3' },
  { ...small, architecture: 'gemma3' },
  { ...small, architecture: 'gpt2' },
  { ...small, architecture: 'qwen3moe', feedForward: 256, experts: { count: 8, used: 2 } },
];

export async function writeRandomModel(folder: string, model: RandomModel): Promise<ModelFile> {
  const path = join(folder, `${model.architecture}.gguf`);
  await writeGguf(path, randomModel(model));
  return inspectModel(path);
}

/** Every logit of a prompt, a tree and a plain step, with the bytes that they read. */
export async function logitsUnder(
  file: ModelFile,
  options: LoadOptions,
): Promise<{ logits: number[]; bytesRead: number; lastPass?: PassReport }> {
  const model = await LlamaModel.load(file, options);
  try {
    const cache = await model.open(capacityFor(model.facts, 64, 4, 64), { flashAttention: true });
    const logits: number[] = [];
    const keep = (row: Logits): void => void logits.push(...row.all());
    keep(await cache.read(Array.from({ length: 12 }, (_, index) => 300 + 7 * index)));
    const root = rootNode(400);
    const [first, second] = [childNode(root, 401, 0), childNode(root, 402, 0)];
    (await cache.evaluate([root, first, second, childNode(second, 403, 0)])).forEach(keep);
    cache.commit([root, second]);
    (await cache.evaluate([rootNode(404)])).forEach(keep);
    return { logits, bytesRead: cache.cost.bytesRead, lastPass: cache.lastPass };
  } finally {
    model.close();
  }
}
