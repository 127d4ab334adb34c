// What skipping layers costs in quality and gains in speed. `--only quality|speed`, `--model NAME`, `--texts N`.
import { parseArgs } from 'node:util';
import { type TestModel, testModel } from '../../core/models/testing.ts';
import type { Result, Row } from '../report.ts';
import { calibrated } from '../skipping/calibrated.ts';
import { measureQuality } from '../skipping/quality.ts';
import { measureSpeed } from '../skipping/speed.ts';

export default async function run(args: string[]): Promise<Result> {
  const { only, model, texts } = parseArgs({
    args,
    options: { only: { type: 'string' }, model: { type: 'string' }, texts: { type: 'string', default: '12' } },
  }).values;
  const rows: Row[] = [];
  for (const name of (model ? [model] : ['gpt2', 'smollm2']) as TestModel[]) {
    using trained = await calibrated(await testModel(name));
    const quality = only === 'speed' ? [] : await measureQuality(trained, Number(texts));
    const speed = only === 'quality' ? [] : await measureSpeed(trained);
    rows.push(...[...quality, ...speed].map((row) => ({ model: name, ...row })));
  }
  return { rows };
}
