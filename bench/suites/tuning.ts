// "Tune to my library": its gain, its objectives and its cost. `--only` takes feedback, written, objectives or time.
import { parseArgs } from 'node:util';
import { CarrelError } from '../../core/base/errors.ts';
import { Lab } from '../evidence/lab.ts';
import type { Result, Row } from '../report.ts';
import { compareObjectives } from '../tuning/objectives.ts';
import { timeTuning } from '../tuning/time.ts';
import { tuneAndTest } from '../tuning/whole.ts';

export default async function run(args: string[]): Promise<Result> {
  const text = { type: 'string' } as const;
  const { only, dataset, signal } = parseArgs({ args, options: { only: text, dataset: text, signal: text } }).values;
  await using lab = new Lab();
  const sets = dataset ? [dataset] : ['scifact', 'squad2'];
  const parts: Record<string, (() => Promise<Row[]>)[]> = {
    feedback: [() => tuneAndTest(lab, 'scifact', 'feedback')],
    written: sets.map((set) => () => tuneAndTest(lab, set, 'written questions')),
    objectives: sets.flatMap((set) =>
      [false, true].map((hasCopies) => () => compareObjectives(lab, set, hasCopies, signal)),
    ),
    time: [() => timeTuning(lab)],
  };
  const chosen = only ? parts[only] : Object.values(parts).flat();
  if (!chosen) throw new CarrelError('invalid-input', `--only is one of ${Object.keys(parts).join(', ')}.`);
  const rows: Row[] = [];
  for (const part of chosen) rows.push(...(await part()));
  return { rows };
}
