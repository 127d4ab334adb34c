import type { ModelFile } from '../models/inspect.ts';
import type { Capacity } from './backend.ts';

const DEFAULT_CONTEXT = 4096;
/** llama.cpp's limit, and so the most leaves that a tree can have. */
const MAX_SEQUENCES = 256;

export function trainedContext({ architecture, metadata }: ModelFile): number {
  return Number(metadata[`${architecture}.context_length`]) || DEFAULT_CONTEXT;
}

export function contextFor(file: ModelFile, wanted = DEFAULT_CONTEXT): number {
  return Math.min(wanted, trainedContext(file));
}

/** Room for a text of `contextSize` tokens and `nodes` tree nodes. */
export function capacityFor(file: ModelFile, contextSize: number, nodes: number, promptBatch: number): Capacity {
  // An encoder reads its whole input at once.
  const hasEncoder = file.tensors.some(({ name }) => name.startsWith('enc.'));
  const outputs = nodes + 1;
  return {
    contextSize,
    cells: contextSize + nodes,
    batchSize: Math.max(outputs, hasEncoder ? contextSize : Math.min(contextSize, promptBatch)),
    outputs,
    sequences: Math.min(MAX_SEQUENCES, Math.max(1, nodes)),
  };
}
