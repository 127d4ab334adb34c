import type { Database } from '../../store/database.ts';
import type { Evidence } from '../types.ts';
import type { Heads } from './heads.ts';

/** Thrown by a stage that cannot do its work. The evidence then passes it unchanged. */
export class StandAside extends Error {}

/** A stretch of a text with its surprisal, in nats. */
export interface Surprise {
  start: number;
  end: number;
  nats: number;
}

export interface StageContext {
  question: string;
  heads: Heads;
  db: Database;
  /** The cross-encoder's logit for each text. */
  relevanceOf(texts: string[], query?: string): Promise<number[]>;
  /** Of each token, to a small language model. */
  surpriseAt(text: string): Promise<Surprise[]>;
  /** Says what the stage decided, in "Why this answer". */
  remark(text: string): void;
}

/** Maps passages to fewer, or shorter, passages. */
export type EvidenceStage = (passages: Evidence[], context: StageContext) => Promise<Evidence[]>;
