import type { EngineSetup } from './types.ts';

/** The file that the draft's weights come from, if it has any of its own. */
export function draftFileOf({ weights: { target, draft } }: EngineSetup): string | undefined {
  return draft?.kind === 'model' ? draft.path : draft?.kind === 'copy' ? target : undefined;
}

const withWeights = (setup: EngineSetup, changes: Partial<EngineSetup['weights']>): EngineSetup => ({
  ...setup,
  weights: { ...setup.weights, ...changes },
});

export const withoutDraft = (setup: EngineSetup): EngineSetup => withWeights(setup, { draft: undefined });
export const onCpu = (setup: EngineSetup): EngineSetup => withWeights(setup, { device: 'cpu' });

/** Equal for setups that hold the same weights in memory. */
export function weightsKey(setup: EngineSetup): string {
  const { target, draft, memoryBytes, gpuMemoryBytes, device } = setup.weights;
  return JSON.stringify([target, draftFileOf(setup), draft?.kind === 'copy', memoryBytes, gpuMemoryBytes, device]);
}

/** Equal for setups that can share a plan, its caches, and what its drafters have measured. */
export function planKey(setup: EngineSetup): string {
  const {
    weights: { draft },
    cache = {},
    decoding = {},
  } = setup;
  const skips = draft?.kind === 'layers' && [draft.ifFaster ?? false];
  return JSON.stringify([
    cache.contextSize,
    cache.promptBatch,
    cache.cacheType,
    decoding.treeSize,
    decoding.lookup ?? false,
    skips,
  ]);
}
