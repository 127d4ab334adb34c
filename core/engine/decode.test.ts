import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ModelDrafter } from './drafters/model-drafter.ts';
import { createSampler } from './samplers/sampler.ts';
import { logitsOf, randomTable, TableBackend } from './testing/table-backend.ts';
import { GREEDY, letters, PROMPT, PURE, plainly, run, similar, truth, VOCABULARY } from './testing/toy-decode.ts';
import { childNode, pathTokens } from './tree.ts';
import { TreeModel } from './tree-model.ts';

const drafting = (table, search = {}, capacity = {}) =>
  new ModelDrafter(new TreeModel(new TableBackend(table, capacity)), search);

describe('the text is the target’s own', () => {
  it('for any seed, tree shape, sampler and cache size', async () => {
    const between = (min, max) => fc.integer({ min, max });
    const sampling = fc.record({
      temperature: fc.constantFrom(0, 0.7, 1.5),
      topK: between(0, 5),
      topP: fc.constantFrom(0.5, 0.9, 1),
      minP: fc.constantFrom(0, 0.1),
      repeatPenalty: fc.constantFrom(1, 1.4),
      presencePenalty: fc.constantFrom(0, -0.5),
      frequencyPenalty: fc.constantFrom(0, 0.3),
      penaltyWindow: between(0, 8),
    });
    const search = fc.record({ beam: between(1, 8), passes: between(1, 8), width: between(1, 7) });
    const capacity = fc.record({ sequences: between(1, 20), cells: between(33, 70), outputs: between(1, 30) });
    const property = fc.asyncProperty(
      fc.tuple(fc.nat(), between(0, 24), sampling, search, capacity, capacity),
      async ([seed, treeSize, settings, shape, ofTarget, ofDraft]) => {
        const sampler = createSampler(settings, seed);
        const target = new TreeModel(new TableBackend(truth, ofTarget));
        const { tokens, notes } = await run({ target, sampler, treeSize, drafter: drafting(similar, shape, ofDraft) });
        expect(notes).toEqual([]);
        expect(tokens).toEqual(plainly(sampler, 30));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('with one draw for each token, whatever the draft; only the number of passes changes', async () => {
    const opposite = (text) => truth(text).map((logit) => -logit);
    const passes = [];
    for (const job of [
      { drafter: drafting(truth) },
      { drafter: drafting(randomTable(9, VOCABULARY)) },
      { drafter: drafting(opposite, { width: 1 }) },
      { drafter: drafting(truth), treeSize: 0 },
    ]) {
      const sampler = createSampler(GREEDY, 0);
      let draws = 0;
      const sample = (logits, text) => ++draws && sampler.sample(logits, text);
      const { tokens, stats } = await run({ ...job, sampler: { ...sampler, sample } });
      expect(tokens).toEqual(plainly(sampler, 30));
      expect(draws).toBe(30);
      expect(stats.accepted + stats.targetPasses).toBe(29);
      passes.push(stats.targetPasses);
    }
    expect(passes[0]).toBeLessThan(passes[1]);
    expect(passes.slice(2)).toEqual([29, 29]);
  });
});

describe('the cache', () => {
  it('holds the committed tokens less the new root after every pass, in one sequence', async () => {
    const backend = new TableBackend(truth);
    const text = [...PROMPT];
    let passes = 0;
    const emit = (event) => {
      if (event.type === 'text') text.push(event.text.charCodeAt(0) - 97);
      if (event.type !== 'step') return;
      const owners = new Set(backend.cells.flatMap(({ sequences }) => [...sequences]));
      expect(owners.size).toBe(1);
      expect(backend.sequence([...owners][0])).toEqual(text.slice(0, -1));
      passes++;
    };
    await run({ target: new TreeModel(backend), drafter: drafting(similar), emit });
    expect(passes).toBeGreaterThan(3);
  });

  it('is reused as far as the next prompt agrees with it', async () => {
    const backend = new TableBackend(truth);
    const shared = { target: new TreeModel(backend), drafter: drafting(similar) };
    const first = await run(shared);
    const prompt = [...PROMPT, ...first.tokens.slice(0, 10), (first.tokens[10] + 1) % VOCABULARY, 4];
    backend.batchSizes.length = 0;
    const second = await run({ ...shared, prompt });
    expect(second.stats.cachedTokens).toBe(13);
    expect(backend.batchSizes[0]).toBe(2);
    expect(second.tokens).toEqual(plainly(createSampler(PURE, 5), 30, prompt));
  });

  it('is rebuilt for a model that cannot wind back', async () => {
    const backend = new TableBackend(truth);
    backend.cutSequence = (sequence, length) => backend.sequence(sequence).length <= length;
    const target = new TreeModel(backend);
    const [first, second] = [await run({ target }), await run({ target })];
    expect(second.stats.cachedTokens).toBe(0);
    expect(second.tokens).toEqual(first.tokens);
  });
});

describe('ending in mid-walk', () => {
  const expected = plainly(createSampler(PURE, 5), 30);
  const spelled = String.fromCharCode(...expected.map((token) => 97 + token));
  const endings = {
    end: () => {
      let seen = 0;
      return { vocabulary: { ...letters, isEnd: () => ++seen === 5 } };
    },
    'stop-string': () => ({ stop: [spelled.slice(4, 7)] }),
    'max-tokens': () => ({ maxTokens: 4 }),
    cancelled: (shown) => {
      const controller = new AbortController();
      const emit = (event) => event.type === 'text' && shown.push(event.text) === 4 && controller.abort();
      return { signal: controller.signal, emit };
    },
  };

  it.each(Object.keys(endings))('by %s emits nothing further, and the next turn is right', async (finish) => {
    const shown = [];
    const shared = {
      target: new TreeModel(new TableBackend(truth)),
      drafter: drafting(truth, { width: 1, doubt: 0.1 }),
    };
    const emit = (event) => event.type === 'text' && shown.push(event.text);
    const result = await run({ ...shared, emit, ...endings[finish](shown) });
    expect(result).toMatchObject({ finish, text: spelled.slice(0, 4) });
    expect(shown.join('')).toBe(result.text);
    expect((await run({ ...shared, prompt: [...PROMPT, ...expected.slice(0, 8)], maxTokens: 22 })).tokens).toEqual(
      expected.slice(8),
    );
  });

  it('by a failed pass leaves the next turn right', async () => {
    const backend = new TableBackend(truth);
    const shared = { target: new TreeModel(backend), drafter: drafting(similar) };
    const working = backend.decode.bind(backend);
    backend.decode = async (batch) => {
      const cost = await working(batch);
      if (backend.batchSizes.length === 3) throw new Error('read error');
      return cost;
    };
    await expect(run(shared)).rejects.toThrow('read error');
    expect((await run(shared)).tokens).toEqual(expected);
  });
});

describe('tokens per pass', () => {
  it.each([
    [6, 3],
    [3, 6],
    [5, 5],
  ])('are min(K, D) + 1 when the draft is the target (K = %i, D = %i)', async (treeSize, passes) => {
    const drafter = drafting(truth, { width: 1, passes });
    const { stats } = await run({ drafter, treeSize, sampler: createSampler(GREEDY, 0), maxTokens: 40 });
    const full = stats.steps.slice(0, -1).map(({ emitted }) => emitted);
    expect(new Set(full)).toEqual(new Set([Math.min(treeSize, passes) + 1]));
  });

  it('average one more than the target’s probabilities of the nodes, for a tree that ignores the noise', async () => {
    const chance = (text, token) => Math.exp(truth(text)[token]) / truth(text).reduce((sum, x) => sum + Math.exp(x), 0);
    const pathChance = (text, path) =>
      path.reduce((all, token, i) => all * chance([...text, ...path.slice(0, i)], token), 1);
    let [expected, emitted, passes] = [0, 0, 0];
    const drafter = {
      begin() {},
      commit() {},
      async propose({ root, text, limits }) {
        if (limits.depth < 2) return [];
        const grow = (parent) =>
          [...logitsOf(similar([...text, ...pathTokens(parent)])).top(2).tokens].map((token) =>
            childNode(parent, token, 0),
          );
        const children = grow(root);
        const nodes = [...children, ...children.flatMap(grow)];
        expected += nodes.reduce((sum, node) => sum + pathChance(text, pathTokens(node)), 1);
        return nodes;
      },
    };
    for (let seed = 0; seed < 120; seed++) {
      const { stats } = await run({ drafter, sampler: createSampler(PURE, seed) });
      for (const step of stats.steps.filter(({ drafted }) => drafted > 0)) {
        emitted += step.emitted;
        passes++;
      }
    }
    expect(Math.abs(emitted - expected) / passes).toBeLessThan(0.06);
  });
});

describe('limits', () => {
  it('shrinks the tree near a full context', async () => {
    const target = new TreeModel(new TableBackend(truth, { contextSize: 20, cells: 20 }));
    const { finish, tokens } = await run({ target, drafter: drafting(similar) });
    expect(finish).toBe('context-full');
    expect(tokens).toEqual(plainly(createSampler(PURE, 5), 18));
  });

  it('goes on without the draft, and says so, when the text outgrows the draft’s context', async () => {
    const { tokens, notes, stats } = await run({ drafter: drafting(similar, {}, { contextSize: 12 }) });
    expect(tokens).toEqual(plainly(createSampler(PURE, 5), 30));
    expect(notes).toEqual([expect.stringContaining('outgrew the draft’s context of 12 tokens')]);
    expect([stats.steps[0].drafted, stats.steps.at(-2).drafted]).toEqual([12, 0]);
  });
});
