export type CascadeRule = 'v3' | 'v2' | 'v1' | 'opt' | 'diff' | 'chow' | 'opt-log' | 'diff-log' | 'chow-log';

/** Text that is not the target's own, for speed. */
export interface Fast {
  mode: 'fast';
  /** By default a cascade where there is a draft model, and otherwise skimming. */
  method?: 'cascade' | 'skim';
  rule?: CascadeRule;
  /** How far a cascade trusts the draft, from 0 to 1. */
  alpha?: number;
  /** The perplexity that skimming may add, as a share. */
  budget?: number;
}

/** What a careful answer's steps are held against. */
export interface Grounds {
  question: string;
  passages: string[];
}

export interface Careful {
  mode: 'careful';
  grounds?: Grounds;
}

export type Speed = Fast | Careful;

/** One step of a careful answer. */
export interface Block {
  writer: 'target' | 'draft';
  tokens: number;
  /** Of each candidate. */
  rewards: number[];
  scores: number[];
  chosen: number;
  /** How many candidates had a real chance. */
  effectiveSamples: number;
}

/** How an answer that is not exact was made. */
export type SpeedStats =
  | {
      method: 'cascade';
      rule: CascadeRule;
      alpha: number;
      /** The mean total variation between what was sampled and the target's distribution. */
      drift: number;
      /** The mean share of a token's chances that was left to the target. */
      deferral: number;
    }
  | {
      method: 'skim';
      /** The added perplexity at this threshold, on calibration's held-out text. */
      loss: number;
      /** Tokens that a guard made run in full. */
      guarded: number;
    }
  | { method: 'search'; blocks: Block[] };

/** The gate at one threshold. */
export interface SkipPoint {
  threshold: number;
  /** The share of all layers. */
  skipped: number;
  /** Added perplexity, as a share. */
  loss: number;
  /** How often the likeliest token is the full model's. */
  agreement: number;
}

export interface CalibrationProgress {
  stage: 'writing' | 'reading' | 'skipping' | 'rewarding' | 'measuring';
  /** From 0 to 1. */
  done: number;
}

export interface CalibrationResult {
  curve: SkipPoint[];
  /** The reward stage did better on held-out text, and was kept. */
  rewarded: boolean;
}
