/**
 * Where the target computes. `gpu` sends it the layers that it has no room for, in every pass.
 * `split` leaves those layers to the CPU.
 */
export type Device = 'cpu' | 'gpu' | 'split';
export type CacheType = 'f32' | 'f16' | 'q8_0' | 'q4_0';
export type Home = 'gpu' | 'ram' | 'disk';

/** The planner's choices. Each one that is given overrides it. */
export interface Wishes {
  /** RAM for the target's weights. Layers that do not fit stream from disk. */
  memoryBytes?: number;
  /** VRAM for everything. */
  gpuMemoryBytes?: number;
  device?: Device;
  contextSize?: number;
  /** Draft nodes for each target pass. */
  treeSize?: number;
  /** Prompt tokens for each target pass. */
  promptBatch?: number;
  cacheType?: CacheType;
}

export type MemoryUse = 'target' | 'experts' | 'ring' | 'draft' | 'cache' | 'working' | 'encoders';

/** Bytes in each place. */
export type Footprint = Record<Home, number>;

/** Milliseconds of one step. Reading, uploading and computing overlap, so `stepMs` is less than their sum. */
export interface StepForecast {
  draftMs: number;
  computeMs: number;
  readMs: number;
  uploadMs: number;
  stepMs: number;
}

/** Where the choice of drafters and tree size starts from, until steps have been timed. */
export interface StepCosts {
  /** A target pass for each size of tree, from none up. */
  passes: { nodes: number; ms: number }[];
  usualTreeSize: number;
  draftPassMs: number;
  /** For each token of a prompt. */
  draftTokenMs: number;
  /** Tokens that a step with the draft model gains, less those that its time would have brought without. */
  draftGain: number;
}

export interface Plan {
  model: string;
  draft?: string;
  /** The draft is a low-bit copy of the model. */
  draftIsSelf?: boolean;
  device: Device;
  gpuName?: string;
  /** In the order in which they run. `bytes` leaves out experts that go through the expert cache. */
  layers: { name: string; bytes: number; home: Home }[];
  /** RAM for the most used experts. Absent unless experts are read on demand. */
  expertCacheBytes?: number;
  /** Beside that cache, the last so many layers have their experts on the GPU. */
  expertLayersOnGpu?: number;
  /** How many layers from disk are in flight at once. */
  ringLayers: number;
  /**
   * `ring` holds the layers in flight, `cache` is the KV cache, `working` is the engine itself with its
   * activations, and `encoders` are the search models.
   */
  memory: Record<MemoryUse, Footprint>;
  /** The most spare RAM that the caches of other chats may take. */
  keptTexts: { tokens: number; bytes: number };
  /** The engine's process at its peak: all of `memory` but the encoders. */
  peakRamBytes: number;
  /** What the plan could draw on. */
  available: { ram: number; gpu: number };
  /** The RAM that the target's weights take, and the range in which `memoryBytes` changes that. */
  weightsRam: { bytes: number; min: number; max: number };
  contextSize: number;
  cacheType: CacheType;
  flashAttention: boolean;
  promptBatch: number;
  /** The most nodes of a tree. */
  treeSize: number;
  costs: StepCosts;
  diskBytesPerSecond?: number;
  step: StepForecast;
  expectedTokensPerPass: number;
  expectedTokensPerSecond: number;
  /** For a prompt of `typicalPromptTokens`, with the model loaded. */
  expectedFirstTokenMs: number;
  typicalPromptTokens: number;
  /** The expected speed is that of answers under such a plan. */
  isMeasured?: boolean;
  /** Absent when there is no side file, and this plan would gain nothing from one. */
  sideFile?: SideFileInfo;
  /** Whatever differs from what was asked for, with the reason. */
  notes: string[];
}

/** A copy of the streamed layers, repacked for this CPU. */
export interface SideFileInfo {
  enabled: boolean;
  /** What this plan's layers take in it. */
  bytes: number;
  bytesOnDisk: number;
  /** With it. */
  expectedTokensPerSecond: number;
}
