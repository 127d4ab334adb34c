import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createSampler, DEFAULT_SAMPLING } from '../samplers/sampler.ts';
import { randomTable, TableBackend } from '../testing/table-backend.ts';
import { pathTokens, rootNode } from '../tree.ts';
import { TreeModel } from '../tree-model.ts';
import { ModelDrafter } from './model-drafter.ts';

const TEXT = [0, 1];
const between = (min, max) => fc.integer({ min, max });

async function grow(table, search, limits, temperature = 0, minChance = 0) {
  const root = rootNode(1);
  const sampler = createSampler({ ...DEFAULT_SAMPLING, temperature }, 3);
  const drafter = new ModelDrafter(new TreeModel(new TableBackend(table)), search);
  drafter.begin(TEXT);
  return { root, nodes: await drafter.propose({ root, text: TEXT, limits, sampler, minChance }) };
}

function everyPrefix(table, depth, reach, path = [], chance = 1) {
  if (path.length === depth) return [];
  const weights = table([...TEXT, ...path]).map(Math.exp);
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.flatMap((weight, token) => {
    const child = { path: [...path, token], chance: (chance * reach * weight) / total };
    return [child, ...everyPrefix(table, depth, reach, child.path, child.chance)];
  });
}

it('finds exactly the K likeliest prefixes, for any beam', async () => {
  const property = fc.asyncProperty(fc.nat(), between(1, 7), between(1, 6), async (seed, size, beam) => {
    const table = randomTable(seed, 3);
    const search = { beam, passes: 1000, width: 3, doubt: 1, reach: 0.95 };
    const { nodes } = await grow(table, search, { nodes: size, depth: 100, leaves: 100 });
    const best = everyPrefix(table, size, 0.95).sort((a, b) => b.chance - a.chance);
    expect(nodes.map(pathTokens)).toEqual(best.slice(0, size).map(({ path }) => path));
  });
  await fc.assert(property, { seed: 2, numRuns: 60 });
});

it('gives a connected tree with distinct siblings, within every limit', async () => {
  const search = fc.record({ beam: between(1, 16), passes: between(1, 10), width: between(1, 8) });
  const limits = fc.record({ nodes: between(1, 60), depth: between(1, 12), leaves: between(1, 30) });
  const property = fc.asyncProperty(
    fc.nat(),
    search,
    limits,
    fc.constantFrom(0, 1),
    async (seed, shape, limit, heat) => {
      const { root, nodes } = await grow(randomTable(seed, 8), shape, limit, heat);
      expect(nodes.length).toBeGreaterThan(0);
      expect(nodes.length).toBeLessThanOrEqual(limit.nodes);
      expect(new Set(nodes.map((node) => pathTokens(node).join())).size).toBe(nodes.length);
      for (const [index, node] of nodes.entries()) {
        expect([root, ...nodes.slice(0, index)].includes(node.parent)).toBe(true);
        expect(node.depth).toBeLessThanOrEqual(Math.min(limit.depth, shape.passes));
      }
      const leaves = nodes.filter((node) => !nodes.some(({ parent }) => parent === node));
      expect(leaves.length).toBeLessThanOrEqual(limit.leaves);
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 200 });
});

it('leaves out nodes that are too unlikely to pay', async () => {
  const table = () => [Math.log(0.7), Math.log(0.2), Math.log(0.1)];
  const { nodes } = await grow(table, { doubt: 1 }, { nodes: 20, depth: 20, leaves: 20 }, 0, 0.25);
  expect(nodes.map(pathTokens)).toEqual([[0], [0, 0], [0, 0, 0]]);
});
