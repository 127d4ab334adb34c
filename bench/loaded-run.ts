import { readFileSync } from 'node:fs';
import { Engine } from '../core/engine/engine.ts';
import type { EngineSetup, GenerateRequest, Generation, Plan } from '../core/engine/types.ts';
import { type Row, round, sum } from './report.ts';

export interface LoadedRun {
  plan: Plan;
  loadSeconds: number;
  /** Every byte that the engine's process read while loading. Only Linux counts them. */
  loadBytes?: number;
  generations: Generation[];
}

function bytesReadBy(pid: number | undefined): number | undefined {
  return process.platform === 'linux'
    ? Number(/rchar: (\d+)/.exec(readFileSync(`/proc/${pid}/io`, 'utf8'))?.[1])
    : undefined;
}

/** As a user would: a new engine shows its plan, loads, and answers. */
export async function loadedRun(
  folder: string,
  setup: EngineSetup,
  requests: Omit<GenerateRequest, 'setup'>[],
): Promise<LoadedRun> {
  await using engine = new Engine(folder);
  await engine.plan(setup);
  const [before, started] = [bytesReadBy(engine.pid), performance.now()];
  const { plan } = await engine.load(setup);
  const [after, loadSeconds] = [bytesReadBy(engine.pid), (performance.now() - started) / 1000];
  const generations: Generation[] = [];
  for (const request of requests)
    generations.push(await engine.generate({ sampling: { temperature: 0 }, ...request, setup }));
  return { plan, loadSeconds, loadBytes: after && after - (before ?? 0), generations };
}

export function tokensPerSecond(generations: Generation[]): number {
  const steps = generations.flatMap(({ stats }) => stats.steps);
  return (
    (1000 * sum(steps.map(({ emitted }) => emitted))) /
    sum(steps.map((step) => step.draftMs + step.verifyMs + step.diskMs))
  );
}

export const gigabytes = (bytes: number): number => round(bytes / 1e9);

/** How well the plan held. */
export function planRow(label: string, { plan, loadSeconds, loadBytes, generations }: LoadedRun): Row {
  const peak = Math.max(...generations.map(({ stats }) => stats.peakRssBytes));
  const speed = tokensPerSecond(generations);
  const row = {
    run: label,
    'weights in RAM, GB': gigabytes(plan.weightsRam.bytes),
    'peak / plan': round(peak / plan.peakRamBytes),
    'load, s': round(loadSeconds),
    'read at load / resident': loadBytes ? round(loadBytes / (plan.memory.target.ram + plan.memory.draft.ram)) : '',
    'tokens/s': round(speed),
    'forecast / measured': round(plan.expectedTokensPerSecond / speed),
  };
  console.error(JSON.stringify(row));
  return row;
}
