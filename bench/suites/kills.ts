// Kills Carrel while it imports and chats, then fills its disk. Fails if anything finished is lost or anything is partial.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { testModel, testModelsFolder } from '../../core/models/testing.ts';
import { type Result, type Row, round } from '../report.ts';
import { canMountDisk, fillRepeatedly } from '../safety/full-disk.ts';
import { killRepeatedly } from '../safety/kill.ts';

/** Loading the models again after each kill takes most of the time. */
const SHARE_WITH_MODELS = 0.15;

export default async function run(args: string[]): Promise<Result> {
  const number = (preset: number) => ({ type: 'string', default: String(preset) }) as const;
  const { values } = parseArgs({ args, options: { kills: number(100), fills: number(8), seed: number(1) } });
  const [kills, fills, seed] = [Number(values.kills), Number(values.fills), Number(values.seed)];
  if (![kills, fills, seed].every(Number.isInteger)) throw new Error('--kills, --fills and --seed take whole numbers.');
  if (fills > 0 && !canMountDisk()) throw new Error('A full disk needs Linux with user namespaces. Use --fills 0.');
  await Promise.all((['embedder', 'reranker', 'starter-draft'] as const).map(testModel));

  const rows: Row[] = [];
  const faults: string[] = [];
  async function trial(
    name: string,
    times: number,
    work: (folder: string) => Promise<{ imports: number; answers: number; faults: string[] }>,
  ): Promise<void> {
    if (times === 0) return;
    console.error(`${name}: ${times}…`);
    const folder = mkdtempSync(join(tmpdir(), 'carrel-kills-'));
    const began = performance.now();
    const result = await work(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
    faults.push(...result.faults);
    rows.push({
      trial: name,
      times,
      'imports finished': result.imports,
      'answers finished': result.answers,
      'lost or partial': result.faults.length,
      seconds: round((performance.now() - began) / 1000),
    });
  }

  const withModels = Math.ceil(kills * SHARE_WITH_MODELS);
  const [most, models] = [kills - withModels, testModelsFolder];
  await Promise.all([
    trial('Killed, without models', most, (folder) => killRepeatedly({ folder, kills: most, seed })),
    trial('Killed, with models', withModels, (folder) => killRepeatedly({ folder, kills: withModels, seed, models })),
  ]);
  await trial('Disk full', fills, (folder) => fillRepeatedly({ folder, fills, seed }));
  if (faults.length > 0)
    throw new Error(`${faults.length} faults with seed ${seed}:\n${faults.slice(0, 20).join('\n')}`);
  return { rows };
}
