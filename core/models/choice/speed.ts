// From the user's choices, in the window or as flags, to the engine's.

import { withoutUnset } from '../../base/unset.ts';
import type { Fast } from '../../engine/speed-types.ts';
import type { Speed } from '../../engine/types.ts';
import type { ModelChoice } from './choose-model.ts';
import type { SpeedMode } from './speed-types.ts';

export interface SpeedChoices {
  speed?: SpeedMode;
  fastMethod?: Fast['method'] | null;
  cascadeRule?: Fast['rule'] | null;
  cascadeAlpha?: number | null;
  skimBudget?: number | null;
}

export function speedOf({
  speed,
  fastMethod: method,
  cascadeRule: rule,
  cascadeAlpha: alpha,
  skimBudget: budget,
}: SpeedChoices): Speed | undefined {
  if (speed === 'fast') return { mode: speed, ...withoutUnset({ method, rule, alpha, budget }) };
  return speed === 'careful' ? { mode: speed } : undefined;
}

export function draftNeed(speed: Speed | undefined): Pick<ModelChoice, 'needsDraft'> {
  return speed && (speed.mode === 'careful' || speed.method !== 'skim') ? { needsDraft: true } : {};
}
