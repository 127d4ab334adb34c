import type { Stats } from '../engine/types.ts';
import { mean } from '../learning/maths.ts';
import type { SpeedMeasure } from '../models/choice/speed-types.ts';
import type { Database } from '../store/database.ts';

const LATEST_TURNS = 300;
const LATEST_ANSWERS = 10;

/** From the chats. `method` is absent for exact answers. */
export function measured(db: Database, modelName: string, method?: string): SpeedMeasure | undefined {
  const all = db
    .prepare<unknown[], string>(
      `SELECT details -> '$.stats' FROM (SELECT id, details FROM turns WHERE status = 'done' ORDER BY id DESC LIMIT ?)
       WHERE details ->> '$.model.name' = ? AND details ->> '$.stats.speed.method' IS ?
         AND details ->> '$.stats.tokensPerSecond' > 0
       ORDER BY id DESC LIMIT ?`,
    )
    .pluck()
    .all(LATEST_TURNS, modelName, method ?? null, LATEST_ANSWERS)
    .map((json): Stats => JSON.parse(json));
  if (all.length === 0) return undefined;
  const written = mean(all.map(({ outputTokens }) => outputTokens - 1));
  const drifts = all.flatMap(({ speed }) => (speed?.method === 'cascade' ? speed.drift : []));
  return {
    answers: all.length,
    tokensPerSecond:
      written / mean(all.map(({ outputTokens, tokensPerSecond }) => (outputTokens - 1) / tokensPerSecond)),
    tokensPerPass: written / mean(all.map(({ targetPasses }) => targetPasses)),
    drift: drifts.length > 0 ? mean(drifts) : undefined,
  };
}
