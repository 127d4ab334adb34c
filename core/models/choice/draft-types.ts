import type { LearningStats, UpdateRule } from '../../engine/types.ts';

/** A model that could be asked to draft for a target. */
export interface DraftCandidate {
  id: string;
  title: string;
  bytes?: number;
  installed: boolean;
  /** The catalogue pairs it with this target. */
  suggested: boolean;
  /** Why it does not fit. */
  problem?: string;
}

/** One answer on a learning curve. */
export interface LearningPoint extends LearningStats {
  tokensPerPass: number;
}

/** What one draft has learned of one target. */
export interface LearnedDraft {
  id: number;
  target: string;
  draft: string;
  rule: UpdateRule;
  /** Oldest first. */
  curve: LearningPoint[];
}
