import { copyFileSync, mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { testModel, testModelsFolder } from '../models/testing.ts';
import { Engine } from './engine.ts';

const [gpt2, distilgpt2, smollm2] = await Promise.all(['gpt2', 'distilgpt2', 'smollm2'].map(testModel));
const folder = mkdtempSync(join(tmpdir(), 'carrel modèles '));
const engine = new Engine(testModelsFolder);
const story = { raw: 'The old harbour town was known for' };

afterAll(async () => {
  await engine.close();
  rmSync(folder, { recursive: true });
});

it('gives gpt2’s same tokens for a seed with and without a draft, resident and streamed', async () => {
  const request = { prompt: story, seed: 7, maxTokens: 16, sampling: { repeatPenalty: 1.1 } };
  const results = [];
  for (const memoryBytes of [undefined, 350e6]) {
    const setup = { weights: { target: gpt2, draft: { kind: 'model', path: distilgpt2 }, memoryBytes } };
    for (const treeSize of [12, 0]) {
      const { tokens, stats } = await engine.generate({ ...request, setup, treeSize });
      expect(stats.accepted > 0).toBe(treeSize > 0);
      expect(stats.bytesRead > 0).toBe(memoryBytes !== undefined);
      results.push(tokens);
    }
  }
  expect(results[0]).toHaveLength(16);
  expect(results).toEqual(Array(4).fill(results[0]));
  const other = await engine.generate({
    ...request,
    seed: 8,
    setup: { weights: { target: gpt2, draft: { kind: 'model', path: distilgpt2 }, memoryBytes: 350e6 } },
  });
  expect(other.tokens).not.toEqual(results[0]);
});

describe('drafting', () => {
  // A seed without a near tie, which the rounding of another batch could flip.
  const request = { prompt: story, seed: 8, maxTokens: 16, sampling: { repeatPenalty: 1.1 } };
  const plainly = engine.generate({ ...request, setup: { weights: { target: gpt2 } } });

  it('by a 4-bit copy of the target gives its tokens in few passes', async () => {
    const setup = { weights: { target: gpt2, draft: { kind: 'copy' } }, decoding: { treeSize: 15 } };
    const { plan } = await engine.load(setup);
    const { tokens, stats } = await engine.generate({ ...request, setup });
    expect(plan.memory.draft.ram).toBeLessThan(plan.memory.target.ram / 5);
    expect(tokens).toEqual((await plainly).tokens);
    expect(stats.targetPasses).toBeLessThan(7);
  });

  it('with lookup, learning or coupled drafts keeps the tokens, and resets a damaged head', async () => {
    const setup = {
      weights: { target: gpt2, draft: { kind: 'model', path: distilgpt2 } },
      decoding: { treeSize: 7, lookup: true },
    };
    const first = await engine.generate({ ...request, setup, learning: { rule: 'gradient' } });
    const again = await engine.generate({ ...request, setup, learning: { rule: 'gradient', head: first.head } });
    const damaged = await engine.generate({
      ...request,
      setup,
      learning: { rule: 'gradient', head: first.head.slice(9) },
    });
    const coupled = await engine.generate({ ...request, setup, list: { drafts: 2, length: 3, form: 'strong' } });
    for (const { tokens } of [first, again, damaged, coupled]) expect(tokens).toEqual((await plainly).tokens);
    expect(again.stats.learning.loss).toBeLessThan(again.stats.learning.frozenLoss);
    expect(again.stats.targetPasses).toBeLessThan(first.stats.targetPasses);
    expect([again.notes, damaged.notes]).toEqual([[], [expect.stringContaining('damaged')]]);
    expect(coupled.stats.steps[0].choice.reason).toBe('coupled');
  });

  it('goes on without a draft whose process dies, showing each piece of text once', async () => {
    const setup = { weights: { target: gpt2, draft: { kind: 'model', path: distilgpt2 } }, decoding: { treeSize: 1 } };
    let [shown, killed] = ['', false];
    const onEvent = (event) => {
      shown += event.text ?? '';
      if (shown && !killed) killed = process.kill(engine.pid, 'SIGKILL');
    };
    const { text, notes, stats } = await engine.generate({ ...request, setup }, { onEvent });
    expect([shown, text]).toEqual([(await plainly).text, shown]);
    expect([stats.drafted, notes]).toEqual([0, [expect.stringContaining('crashed')]]);
  });

  it('goes on without an optional draft that cannot be loaded', async () => {
    const draft = join(folder, 'broken draft.gguf');
    const bytes = readFileSync(distilgpt2);
    bytes.write('blk.0.attn_qkx', bytes.indexOf('blk.0.attn_qkv'));
    writeFileSync(draft, bytes);
    const setup = {
      weights: { target: gpt2, draft: { kind: 'model', path: draft, ifFaster: true } },
      decoding: { treeSize: 3 },
    };
    expect(await engine.load(setup)).toMatchObject({
      draftName: undefined,
      notes: [expect.stringMatching(/No draft/)],
    });
    expect((await engine.generate({ ...request, setup })).tokens).toEqual((await plainly).tokens);
  });
});

describe('with a chat model', () => {
  const setup = { weights: { target: smollm2 }, cache: { contextSize: 256 } };
  const turns = [{ role: 'user', text: 'What is the capital of Japan?' }];
  const ask = (extra, options) =>
    engine.generate({ setup, prompt: { turns }, sampling: { temperature: 0 }, maxTokens: 24, ...extra }, options);

  it('answers, streams the same text, and reuses the cached turn', async () => {
    const events = [];
    const first = await ask({}, { onEvent: (event) => events.push(event) });
    expect(first).toMatchObject({ text: expect.stringContaining('Tokyo'), finish: 'end' });
    expect(events.map((event) => event.text ?? '').join('')).toBe(first.text);
    expect(events.flatMap((event) => event.step ?? [])).toEqual(first.stats.steps);

    const more = [
      ...turns,
      { role: 'assistant', text: first.text },
      { role: 'user', text: 'What is the capital of Italy?' },
    ];
    const second = await ask({ prompt: { turns: more } });
    expect(second.text).toContain('Rome');
    expect(second.stats.cachedTokens).toBe(first.stats.promptTokens + first.tokens.length);
  });

  it('stops when asked, keeps the text so far, and answers again', async () => {
    const controller = new AbortController();
    const onEvent = (event) => event.type === 'text' && controller.abort();
    const prompt = { raw: '1, 2, 3, 4, 5, 6,' };
    const stopped = await ask({ prompt, maxTokens: 200 }, { signal: controller.signal, onEvent });
    expect(stopped).toMatchObject({ finish: 'cancelled', text: expect.stringMatching(/^ 7/) });
    expect((await ask()).text).toContain('Tokyo');
  });

  it.skipIf(process.platform === 'win32')(
    'ends a process that does not stop when asked, and answers again',
    async () => {
      const controller = new AbortController();
      const onEvent = () => {
        if (controller.signal.aborted) return;
        process.kill(engine.pid, 'SIGSTOP');
        vi.useFakeTimers({ toFake: ['setTimeout'] });
        controller.abort();
        vi.runAllTimers().useRealTimers();
      };
      const stuck = ask({ prompt: story, maxTokens: 200 }, { signal: controller.signal, onEvent });
      await expect(stuck).rejects.toMatchObject({ code: 'cancelled' });
      expect((await ask()).text).toContain('Tokyo');
    },
  );

  it('refuses a prompt longer than the context', async () => {
    await expect(ask({ prompt: { raw: 'word '.repeat(400) } })).rejects.toMatchObject({
      code: 'prompt-too-long',
      message: expect.stringContaining('256'),
    });
  });

  it('fails one answer when its process is killed, and gives the next', async () => {
    const onEvent = (event) =>
      event.type === 'prompt' && event.done < event.total && process.kill(engine.pid, 'SIGKILL');
    await expect(ask({ prompt: story, maxTokens: 200 }, { onEvent })).rejects.toMatchObject({ code: 'crashed' });
    expect((await ask()).text).toContain('Tokyo');
  });
});

describe('bad models', () => {
  it('refuses a draft with another vocabulary', async () => {
    await expect(
      engine.load({ weights: { target: gpt2, draft: { kind: 'model', path: smollm2 } } }),
    ).rejects.toMatchObject({ code: 'draft-mismatch' });
  });

  it('names what is wrong with a file, and loads it once it is mended', async () => {
    const setup = { weights: { target: join(folder, 'chat model.gguf') } };
    await expect(engine.load(setup)).rejects.toThrow(/no model file/);
    writeFileSync(setup.weights.target, '<html>Not found</html>');
    await expect(engine.load(setup)).rejects.toThrow(/not a GGUF/);
    const bytes = readFileSync(smollm2);
    bytes.write('lxama', bytes.indexOf('llama'));
    writeFileSync(setup.weights.target, bytes);
    await expect(engine.load(setup)).rejects.toThrow(/unknown model architecture: 'lxama'/);
    truncateSync(setup.weights.target, 50e6);
    await expect(engine.load(setup)).rejects.toMatchObject({ code: 'model-truncated' });
    copyFileSync(smollm2, setup.weights.target);
    expect(await engine.load(setup)).toMatchObject({ kind: 'chat', layers: 30, streamedLayers: 0 });
  });
});

describe('memory', () => {
  const prompt = { turns: [{ role: 'user', text: 'What is the capital of Japan?' }] };
  const request = { prompt, sampling: { temperature: 0 }, maxTokens: 10 };

  it('answers with a quantised cache, within the plan', async () => {
    const setup = { weights: { target: smollm2, memoryBytes: 60e6 }, cache: { cacheType: 'q8_0' } };
    const { plan } = await engine.load(setup);
    const { text, stats } = await engine.generate({ ...request, setup });
    expect([plan.cacheType, text]).toEqual(['q8_0', expect.stringContaining('Tokyo')]);
    expect(plan.weightsRam.bytes).toBeLessThanOrEqual(60e6);
    expect(stats.steps[0].bytesRead / plan.memory.target.disk).toBeCloseTo(1, 1);
  });

  it('keeps the weights for another context, tree size or drafter, and loads anew for other weights', async () => {
    const weights = { target: smollm2, memoryBytes: 70e6 };
    const { plan } = await engine.load({ weights, cache: { contextSize: 256 } });
    const { pid } = engine;
    const bytesRead = () => Number(/rchar: (\d+)/.exec(readFileSync(`/proc/${pid}/io`, 'utf8'))[1]);
    const before = process.platform === 'linux' && bytesRead();
    const setup = { weights, cache: { contextSize: 512 }, decoding: { treeSize: 3, lookup: true } };
    expect((await engine.load(setup)).plan).toMatchObject({ contextSize: 512, treeSize: 3, layers: plan.layers });
    if (before) expect(bytesRead() - before).toBeLessThan(plan.memory.target.ram / 2);
    expect((await engine.generate({ ...request, setup })).text).toContain('Tokyo');
    expect(engine.pid).toBe(pid);
    await engine.load({ ...setup, weights: { target: smollm2 } });
    expect(engine.pid).not.toBe(pid);
  });

  it('fails an answer whose file is cut short under it, and answers again once the file is back', async () => {
    const setup = { weights: { target: join(folder, 'streamed.gguf'), memoryBytes: 0 }, cache: { contextSize: 256 } };
    copyFileSync(smollm2, setup.weights.target);
    const onEvent = (event) => event.type === 'text' && truncateSync(setup.weights.target, 60e6);
    const counting = { ...request, setup, prompt: { raw: '1, 2, 3, 4,' }, maxTokens: 100 };
    await expect(engine.generate(counting, { onEvent })).rejects.toMatchObject({ code: 'model-changed' });
    copyFileSync(smollm2, setup.weights.target);
    expect((await engine.generate({ ...request, setup })).text).toContain('Tokyo');
  });
});
