/** The choices for each kind of signal. `contrastive` is plain InfoNCE on the same signal. */
export const OBJECTIVES = {
  passages: ['contrastive', 'reweighting'],
  answers: ['contrastive', 'renyi'],
  verdicts: ['none', 'contrastive', 'policy'],
} as const;

/** Of feedback, the newest so many are used. Each costs a search one product of vectors. */
export const MOST_QUESTIONS = 1000;

export type Recipe = { [Kind in keyof typeof OBJECTIVES]: (typeof OBJECTIVES)[Kind][number] };

export interface TuningReport {
  /** nDCG@10 after reranking, on questions that were kept out of training. */
  before: number;
  after: number;
  kept: boolean;
  questions: { feedback: number; written: number; heldOut: number };
  /** Held-out questions whose passage entered the first five, and those whose passage left them. */
  fixed: number;
  broken: number;
  /** Present if the abstention gate was refitted: the share of answerable held-out questions that it had declined. */
  gate?: { declined: number };
  /** What was skipped or left out, with the reason. */
  notes: string[];
}

export interface TuningProgress {
  stage: 'reading' | 'writing' | 'searching' | 'training' | 'checking' | 'finishing';
  /** Of that stage, from 0 to 1. */
  done: number;
}

export interface TuningStatus {
  /** Questions in chats that have a thumb, a correction or an opened citation. */
  feedback: number;
  /** Of the tuning in use. */
  report?: TuningReport;
  /** Why an earlier tuning is not in use. */
  notice?: string;
  canUndo: boolean;
  /** A run was paused or interrupted, and its work is kept. */
  isBegun: boolean;
  progress?: TuningProgress;
}

/** Without `progress`, a run has ended or paused, or a tuning was undone. */
export type TuningEvent = { type: 'tuning'; progress?: TuningProgress };
