import type { Phase, Stats, Step } from '../../core/app/api.ts';

export interface Figures {
  tokensPerSecond?: number;
  /** From the question, so that it is the wait that the user felt. */
  firstTokenMs?: number;
  tokensPerPass?: number;
}

export const stepMs = (step: Step) => step.draftMs + step.verifyMs + step.diskMs;

export function sum(steps: Step[], measure: (step: Step) => number): number {
  return steps.reduce((total, step) => total + measure(step), 0);
}

/** Until the engine's own `stats` arrive, speed is worked out from the passes so far. */
export function toFigures(steps: Step[], timeline: Phase[], stats?: Stats): Figures {
  const firstTokenMs = timeline.find(({ name }) => name === 'decode')?.startMs;
  // A server reports no passes.
  if (steps.length === 0) return { firstTokenMs, tokensPerSecond: stats?.tokensPerSecond || undefined };
  const emitted = sum(steps, (step) => step.emitted);
  const ms = sum(steps, stepMs);
  const soFar = ms > 0 ? (emitted * 1000) / ms : undefined;
  return { firstTokenMs, tokensPerSecond: stats?.tokensPerSecond || soFar, tokensPerPass: emitted / steps.length };
}
