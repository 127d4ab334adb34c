/** The stages that can be switched, in the order in which they run. */
export const STAGE_NAMES = [
  'abstain',
  'search-again',
  'select',
  'order',
  'prune',
  'concepts',
  'figures',
  'probe',
  'route',
  'check',
] as const;
export type StageName = (typeof STAGE_NAMES)[number];
export type StageSwitches = Partial<Record<StageName, boolean>>;

export const CAUTIONS = ['low', 'normal', 'high'] as const;
export type Caution = (typeof CAUTIONS)[number];

/** What a stage left of a passage. It holds no text, so nothing of a removed document stays behind. */
export interface Kept {
  chunkId: number;
  /** `[start, end)` within the passage. Absent for the whole of it. */
  spans?: [number, number][];
}

export interface StageReport {
  stage: StageName | 'decide' | 'search' | 'rule' | 'ahead';
  ms: number;
  /** What it decided, or why it stood aside. */
  remark?: string;
  stoodAside?: true;
  /** Absent where the evidence stayed as it was. */
  kept?: Kept[];
}

export interface StageInfo {
  name: StageName;
  isDefault: boolean;
  /** What the benchmark measured, as a sentence. */
  effect: string;
}

export type Respondent = 'reader' | 'draft' | 'target';

/** `search` overrules the decision not to. `answer` also overrules the abstention gate, and Fast. */
export type Insist = 'search' | 'answer';
