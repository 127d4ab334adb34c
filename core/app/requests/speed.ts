import type { CalibrationProgress } from '../../engine/types.ts';
import type { SpeedState } from '../../models/choice/speed-types.ts';
import { nothing } from './fields.ts';

export const speedRequests = {
  'speed.get': nothing,
  /** Trains the target's heads for skipping layers, or goes on with that. Questions are answered meanwhile. */
  'speed.calibrate': nothing,
  'speed.pause': nothing,
};

export interface SpeedReplies {
  'speed.get': SpeedState;
  'speed.calibrate': null;
  'speed.pause': null;
}

/** Without `progress`, it has ended or paused. */
export type SpeedEvent = { type: 'calibration'; progress?: CalibrationProgress };
