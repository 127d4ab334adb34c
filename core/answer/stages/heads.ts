// The heads that ship, with the defaults and the effects that the benchmark found for them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { packageRoot } from '../../base/paths.ts';
import { CAUTIONS, STAGE_NAMES, type StageInfo, type StageName, type StageSwitches } from './types.ts';

const head = z.record(z.string(), z.number());
const thresholds = z.record(z.enum(CAUTIONS), z.number());

const gateSchema = z.object({
  /** A head on the ten best scores, or else the best score alone. */
  head: head.optional(),
  thresholds,
  /** For the best score alone, which serves where there are fewer than ten. */
  bestThresholds: thresholds,
});
export type Gate = z.infer<typeof gateSchema>;

const headsSchema = z.object({
  credit: z.string(),
  /** The model whose answers they were rewarded by. */
  teacher: z.string(),
  /** What the reranker that they were trained with gives for `PROBE`. */
  probe: z.array(z.number()),
  search: head,
  gate: gateSchema,
  select: head,
  order: head,
  prune: head,
  check: head,
  /** The router is fitted on the user's machine, to its prices. Each row holds features, and then the three errors. */
  routes: z.object({ features: z.array(z.string()), rows: z.array(z.string()) }),
});
export type Heads = z.infer<typeof headsSchema>;

export const HEADS_FILE = join(packageRoot, 'resources', 'heads', 'evidence.json');
const STAGES_FILE = join(packageRoot, 'resources', 'heads', 'stages.json');

export const PROBE = {
  query: 'When was the lighthouse built?',
  texts: ['The lighthouse was built in 1874.', 'A lighthouse warns ships of rocks.', 'Bread needs flour and water.'],
};
/** Another CPU's rounding moves a logit by far less. */
const PROBE_TOLERANCE = 0.75;

let shipped: Heads | undefined;
let stages: StageInfo[] | undefined;

export function shippedHeads(): Heads {
  shipped ??= headsSchema.parse(JSON.parse(readFileSync(HEADS_FILE, 'utf8')));
  return shipped;
}

export function stageInfos(): StageInfo[] {
  const schema = z.array(z.object({ name: z.enum(STAGE_NAMES), isDefault: z.boolean(), effect: z.string() }));
  stages ??= schema.parse(JSON.parse(readFileSync(STAGES_FILE, 'utf8')));
  return stages;
}

export function isOn(stage: StageName, switches: StageSwitches = {}): boolean {
  return switches[stage] ?? stageInfos().some(({ name, isDefault }) => name === stage && isDefault);
}

export function matchesReranker({ probe }: Heads, logits: number[]): boolean {
  return probe.every((logit, at) => Math.abs(logit - (logits[at] ?? Infinity)) < PROBE_TOLERANCE);
}
