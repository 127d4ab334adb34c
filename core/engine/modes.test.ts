import { expect, onTestFinished, test } from 'vitest';
import { inspectModel } from '../gguf/inspect.ts';
import { testModel } from '../models/testing.ts';
import { temporaryFolder } from '../store/testing.ts';
import { Engine } from './engine.ts';

const prompt = { raw: 'Harrow Mill was founded by Edith Marsh. It stands on the river, and' };
const grounds = { question: 'Who founded Harrow Mill?', passages: [prompt.raw] };

function start() {
  const engine = new Engine(temporaryFolder());
  onTestFinished(() => engine.close());
  return engine;
}

test('a model says why it cannot skim, is calibrated in two goes beside a question, and then skims and drafts', async () => {
  const engine = start();
  const setup = {
    weights: { target: await testModel('distilgpt2'), draft: { kind: 'layers' }, device: 'cpu' },
    cache: { contextSize: 128 },
    decoding: { lookup: true },
  };
  const write = (more) => engine.generate({ setup, prompt, sampling: { temperature: 0 }, maxTokens: 8, ...more });
  const plain = await write({ treeSize: 0 });
  for (const [speed, reason] of [
    [{ mode: 'fast' }, /not Fast.*has to be calibrated/],
    [{ mode: 'fast', method: 'cascade' }, /not Fast.*needs a draft model/],
    [{ mode: 'careful', grounds }, /not Careful.*needs a draft model/],
  ]) {
    const { tokens, notes, stats } = await write({ speed });
    expect([tokens, stats.speed]).toEqual([plain.tokens, undefined]);
    expect(notes).toContainEqual(expect.stringMatching(reason));
  }

  const effort = { batches: 1, tokens: 3, every: 8 };
  const stop = new AbortController();
  const first = engine.calibrate(setup, {
    effort,
    signal: stop.signal,
    onEvent: ({ stage }) => stage === 'skipping' && stop.abort(),
  });
  expect((await write()).tokens).toEqual(plain.tokens);
  await expect(first).rejects.toMatchObject({ code: 'cancelled' });
  const heads = await engine.headsOf(await inspectModel(setup.weights.target));
  expect([heads.isBegun, await heads.load()]).toEqual([true, 'absent']);
  process.kill(engine.pid, 'SIGKILL');
  await expect.poll(() => engine.pid).toBeUndefined();
  const { curve } = await engine.calibrate(setup, { effort });
  expect(curve.at(-1).loss).toBeGreaterThan(curve[0].loss);
  expect(heads.isBegun).toBe(false);

  const skimmed = await write({ speed: { mode: 'fast', budget: 100 } });
  expect(skimmed.stats).toMatchObject({ speed: { method: 'skim' }, layers: 6 });
  expect(skimmed.stats.layersSkipped).toBeGreaterThan(0);
  const drafted = await write({ treeSize: 3 });
  expect([drafted.tokens, drafted.notes]).toEqual([plain.tokens, []]);
  expect(drafted.stats.steps[0].skipped.length).toBeGreaterThan(0);
});

test('a pair answers in Fast and in Careful, and JSON stays exact', async () => {
  const engine = start();
  const setup = {
    weights: {
      target: await testModel('gpt2'),
      draft: { kind: 'model', path: await testModel('distilgpt2') },
      device: 'cpu',
    },
    cache: { contextSize: 128 },
    decoding: { treeSize: 4 },
  };
  const write = (more) => engine.generate({ setup, prompt, seed: 1, maxTokens: 10, ...more });
  const exact = await write({
    setup: { ...setup, weights: { ...setup.weights, draft: { ...setup.weights.draft, ifFaster: true } } },
  });
  const { pid } = engine;
  const fast = await write({ speed: { mode: 'fast', alpha: 1 } });
  expect(fast.stats.speed).toMatchObject({ method: 'cascade', deferral: 0 });
  expect(fast.stats.targetPasses).toBeLessThan(exact.stats.targetPasses);
  const careful = await write({ speed: { mode: 'careful', grounds } });
  expect(careful.stats.speed.blocks[0]).toMatchObject({ writer: 'target', rewards: { length: 4 } });
  const json = await write({ speed: { mode: 'fast' }, format: { schema: { type: 'boolean' } } });
  expect([json.stats.speed, json.notes]).toEqual([undefined, [expect.stringContaining('always exact')]]);
  expect((await write()).tokens).toEqual(exact.tokens);
  expect(engine.pid).toBe(pid);
});
