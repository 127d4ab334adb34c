// From the user's choices, in the window or as flags, to the engine's.
import type { ModelChoice } from '../../answer/types.ts';
import type { Settings } from '../../app/api.ts';
import { withoutUnset } from '../../base/unset.ts';
import type { Speed } from '../../engine/types.ts';

export type SpeedChoices = Partial<
  Pick<Settings, 'speed' | 'fastMethod' | 'cascadeRule' | 'cascadeAlpha' | 'skimBudget'>
>;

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
