import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { logitsOf, randomTable } from '../testing/table-backend.ts';
import { createSampler, DEFAULT_SAMPLING } from './sampler.ts';

const PURE = { ...DEFAULT_SAMPLING, temperature: 1, topK: 0, topP: 1, minP: 0 };
const logits = logitsOf([0.4, 0.3, 0.2, 0.1].map(Math.log));
const DRAWS = 20_000;

function expectShares(draw, weights) {
  const counts = weights.map(() => 0);
  for (let seed = 0; seed < DRAWS; seed++) counts[draw(seed)]++;
  const total = weights.reduce((sum, weight) => sum + weight);
  let chiSquare = 0;
  for (const [token, weight] of weights.entries()) {
    const expected = (DRAWS * weight) / total;
    if (weight === 0) expect(counts[token]).toBe(0);
    else chiSquare += (counts[token] - expected) ** 2 / expected;
  }
  // The 99.9th percentiles for 3 and 15 degrees of freedom.
  expect(chiSquare).toBeLessThan(weights.length > 4 ? 37.7 : 16.3);
}

it.each([
  [{}, [4, 3, 2, 1]],
  [{ temperature: 0.5 }, [16, 9, 4, 1]],
  [{ temperature: 0 }, [1, 0, 0, 0]],
  [{ topK: 2 }, [4, 3, 0, 0]],
  [{ topP: 0.75 }, [4, 3, 2, 0]],
  [{ topK: 3, topP: 0.75 }, [4, 3, 0, 0]],
  [{ minP: 0.6 }, [4, 3, 0, 0]],
  [{ presencePenalty: Math.LN2 }, [2, 1.5, 2, 1]],
  [{ frequencyPenalty: Math.LN2 }, [1, 1.5, 2, 1]],
  [{ repeatPenalty: 2 }, [0.16, 0.09, 0.2, 0.1]],
  [{ repeatPenalty: 2, topK: 2 }, [0.16, 0, 0.2, 0]],
  [{ presencePenalty: Math.LN2, penaltyWindow: 1 }, [4, 1.5, 2, 1]],
])('draws with the right probabilities under %j', (settings, weights) => {
  expectShares((seed) => createSampler({ ...PURE, ...settings }, seed).sample(logits, [0, 0, 1]), weights);
});

it('draws independently at neighbouring positions and for neighbouring seeds', () => {
  const joint = [4, 3, 2, 1].flatMap((a) => [4, 3, 2, 1].map((b) => a * b));
  const draw = (seed, text) => createSampler(PURE, seed).sample(logits, text);
  expectShares((seed) => 4 * draw(seed, [0]) + draw(seed, [0, 0]), joint);
  expectShares((seed) => 4 * draw(2 * seed, [0]) + draw(2 * seed + 1, [0]), joint);
});

it.each([0, 0.4])('ranks first what it will draw at the end of a path, with a penalty of %d', (frequencyPenalty) => {
  for (let seed = 0; seed < 50; seed++) {
    const sampler = createSampler({ ...PURE, frequencyPenalty }, seed);
    expect(sampler.rank(logits, [1], [0, 0], 4)[0].token).toBe(sampler.sample(logits, [1, 0, 0]));
  }
});

it('without top-k, draws what ranking the whole vocabulary would, and ranks little of it', () => {
  const options = fc.record({
    topP: fc.constantFrom(0.5, 0.95, 1),
    minP: fc.constantFrom(0, 0.05),
    repeatPenalty: fc.constantFrom(1, 1.3),
  });
  const property = fc.property(fc.nat(), options, (seed, chosen) => {
    const values = randomTable(seed, 3000, 3)([]);
    const text = [values.indexOf(Math.max(...values))];
    const sampling = { ...DEFAULT_SAMPLING, ...chosen };
    // One more token that is never drawn, so that a top-k of all the others takes the plain path.
    const logits = logitsOf([...values, -1000]);
    const expected = createSampler({ ...sampling, topK: 3000 }, seed).sample(logits, text);
    const top = vi.spyOn(logits, 'top');
    expect(createSampler({ ...sampling, topK: 0 }, seed).sample(logits, text)).toBe(expected);
    expect(Math.max(0, ...top.mock.calls.flat())).toBeLessThan(600);
  });
  fc.assert(property, { seed: 3, numRuns: 60 });
});
