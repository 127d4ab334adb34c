import type { CalibrationProgress, Fast, SkipPoint } from '../../engine/types.ts';

export type SpeedMode = 'exact' | 'fast' | 'careful';

/** Over the latest answers that the chosen model gave in one mode. */
export interface SpeedMeasure {
  answers: number;
  tokensPerSecond: number;
  tokensPerPass: number;
  /** Of a cascade. */
  drift?: number;
}

/** What the Speed control can do with the chosen models. */
export interface SpeedState {
  /** Exact is used in place of a mode that has a `problem`. */
  modes: Record<SpeedMode, { problem?: string; measured?: SpeedMeasure }>;
  /** What Fast would use. */
  fast: Required<Pick<Fast, 'method' | 'alpha' | 'budget'>>;
  skipping: {
    /** Why it cannot be calibrated at all. */
    problem?: string;
    /** Absent until it is calibrated. */
    curve?: SkipPoint[];
    /** An earlier calibration stopped half-way. */
    isBegun: boolean;
    progress?: CalibrationProgress;
  };
}

/** Without `progress`, it has ended or paused. */
export type SpeedEvent = { type: 'calibration'; progress?: CalibrationProgress };
