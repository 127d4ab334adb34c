import type { Capacity } from './backend.ts';

/** llama.cpp's limit, and so the most leaves that a tree can have. */
const MAX_SEQUENCES = 256;

/** A draft also holds nodes that it expanded and that later fell out of the tree. */
export function draftNodes(treeSize: number): number {
  return 2 * treeSize;
}

/** Room for a text of `contextSize` tokens and `nodes` tree nodes. */
export function capacityFor(
  model: { hasEncoder: boolean; isRecurrent?: boolean },
  contextSize: number,
  nodes: number,
  promptBatch: number,
): Capacity {
  // A second sequence is needed to copy a stretch of the cache, and llama.cpp wants an output for each.
  const least = model.hasEncoder || model.isRecurrent ? 1 : 2;
  const outputs = Math.max(least, nodes + 1);
  return {
    contextSize,
    cells: contextSize + nodes,
    // An encoder reads its whole input at once.
    batchSize: Math.max(outputs, model.hasEncoder ? contextSize : Math.min(contextSize, promptBatch)),
    outputs,
    sequences: Math.min(MAX_SEQUENCES, Math.max(least, nodes)),
  };
}
