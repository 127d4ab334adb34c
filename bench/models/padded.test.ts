import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { capacityFor } from '../../core/engine/capacity.ts';
import { LlamaModel } from '../../core/engine/llama/model.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { writeGguf } from '../../core/gguf/write.ts';
import { testModel } from '../../core/models/testing.ts';
import { padded } from './padded.ts';

it('has the real model’s logits', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'carrel-padded-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const real = await inspectModel(await testModel('smollm2'));
  await writeGguf(join(folder, 'padded.gguf'), padded(real, 300e6, 2));
  const grown = await inspectModel(join(folder, 'padded.gguf'));
  expect(grown.bytes).toBeGreaterThan(300e6);

  const tops = [];
  for (const file of [real, grown]) {
    const model = await LlamaModel.load(file);
    const cache = await model.open(capacityFor(model.facts, 64, 0, 64));
    tops.push((await cache.read(model.tokenizer.encode({ raw: 'The tide came in' }))).top(50));
    model.close();
  }
  expect(tops[1]).toEqual(tops[0]);
});
