import { expect, test } from 'vitest';
import { softmax } from '../../learning/maths.ts';
import { seededRandom } from '../../learning/random.ts';
import { letters, modelOf, PROMPT, similar, truth } from '../testing/toy-decode.ts';
import { rewardFeatures, rewardHead, rewardOf } from './reward.ts';
import { search } from './search.ts';
import { weigh } from './select.ts';

const [P, Q, R] = [
  [0.5, 0.3, 0.2],
  [0.2, 0.3, 0.5],
  [0.2, 0.9, 0.5],
];
const near = (values, digits = 3) => values.map((value) => expect.closeTo(value, digits));
const divergence = (a, b) => a.reduce((sum, chance, at) => sum + chance * Math.log(chance / b[at]), 0);
const tilted = (chances, rewards, beta) => [
  ...softmax(chances.map((chance, at) => Math.log(chance) + beta * rewards[at])),
];
const blocks = (target, writer, rewards) =>
  rewards.map((reward, at) => ({ targetLog: Math.log(target[at]), writerLog: Math.log(writer[at]), reward }));

/** The exact law of one step, over every way in which `width` draws can fall. */
function lawOf(candidates, writer, beta, width) {
  let draws = new Map([[writer.map(() => 0).join(), 1]]);
  for (let drawn = 0; drawn < width; drawn++) {
    const next = new Map();
    for (const [key, chance] of draws) {
      for (const at of writer.keys()) {
        const counts = key
          .split(',')
          .map((count, each) => Number(count) + Number(each === at))
          .join();
        next.set(counts, (next.get(counts) ?? 0) + chance * writer[at]);
      }
    }
    draws = next;
  }
  const law = writer.map(() => 0);
  for (const [key, chance] of draws) {
    const drawn = key.split(',').flatMap((count, at) => Array(Number(count)).fill(at));
    for (const [index, weight] of weigh(
      drawn.map((at) => candidates[at]),
      beta,
    ).weights.entries())
      law[drawn[index]] += chance * weight;
  }
  return law;
}

function searching({ seed = 1, options, ...job } = {}) {
  return search({
    target: modelOf(truth),
    draft: modelOf(similar),
    vocabulary: letters,
    prompt: PROMPT,
    maxTokens: 12,
    stop: [],
    signal: new AbortController().signal,
    emit: () => {},
    reward: () => 0.5,
    random: seededRandom(seed),
    options: { width: 4, length: 3, beta: 2, threshold: 0.8, temperature: 1, ...options },
    ...job,
  });
}

const writers = ({ stats }) => stats.speed.blocks.map(({ writer }) => writer);

test('a step is scored by the ratio of the models’ chances and by its reward', () => {
  const { scores, weights } = weigh(blocks(P, Q, R), 2);
  expect(scores).toEqual(near([1.3163, 1.8, 0.0837]));
  expect([...weights]).toEqual(near([0.3432, 0.5567, 0.1001]));
  expect(weigh(blocks(P, Q, R), 10_000)).toMatchObject({ weights: Float64Array.of(0, 1, 0), effectiveSamples: 1 });
});

test('more candidates come closer to the tilted target, and the reward alone does not', () => {
  const law = (width, target = P) => lawOf(blocks(target, Q, R), Q, 2, width);
  expect(law(1)).toEqual(near(Q));
  expect(law(4)).toEqual(near([0.2509, 0.5038, 0.2453]));
  expect([4, 8, 16, 32].map((width) => divergence(law(width), tilted(P, R, 2)))).toEqual(
    near([0.0186, 0.00373, 0.00082, 0.00019], 4),
  );
  expect(divergence(law(32, Q), tilted(P, R, 2))).toBeGreaterThan(0.16);
});

test('where the target writes, the bias shrinks with the number of candidates', () => {
  const first = (width) => lawOf(blocks([0.8, 0.2], [0.8, 0.2], [0, 1]), [0.8, 0.2], Math.log(4), width)[0];
  expect([2, 4, 16].map(first)).toEqual(near([0.704, 0.6178, 0.5301]));
});

test('the search follows that law, in the target’s step and then in the draft’s', async () => {
  const counts = [
    [0, 0, 0],
    [0, 0, 0],
  ];
  const job = {
    maxTokens: 2,
    reward: ({ text }) => R[text.charCodeAt(text.length - 1) - 97],
    options: { length: 1, threshold: 0 },
  };
  for (let seed = 0; seed < 10_000; seed++) {
    const { tokens } = await searching({
      ...job,
      seed,
      target: modelOf(() => P.map(Math.log)),
      draft: modelOf(() => Q.map(Math.log)),
    });
    for (const [step, token] of tokens.entries()) counts[step][token] += 1e-4;
  }
  const laws = [P, Q].map((writer) => lawOf(blocks(P, writer, R), writer, 2, 4));
  for (const [at, share] of counts.flat().entries()) expect(Math.abs(share - laws.flat()[at])).toBeLessThan(0.01);
});

test('the draft takes over for good once any candidate is on track, and needs one pass for a step', async () => {
  let calls = 0;
  const switched = await searching({ reward: () => (calls++ === 5 ? 0.9 : 0.1), options: { beta: -1000 } });
  expect(switched.stats.speed.blocks[1].chosen).not.toBe(1);
  expect(writers(switched)).toEqual(['target', 'target', 'draft', 'draft']);
  expect(switched.stats.targetPasses).toBe(2 + 3 + 1 + 1);
  expect(switched.stats.accepted).toBe(6);
  expect(writers(await searching({ reward: () => 1, options: { threshold: 1 } }))).not.toContain('draft');
});

test('candidates that are scored in one pass get the chances that they have one by one', async () => {
  const attempts = [];
  await searching({ reward: (attempt) => Math.sign(attempts.push(attempt)) });
  expect(attempts).toHaveLength(16);
  for (const { text, logChance } of attempts) {
    const tokens = [...text].map((letter) => letter.charCodeAt(0) - 97);
    const logs = tokens.map((token, at) => Math.log(softmax(truth([...PROMPT, ...tokens.slice(0, at)]))[token]));
    expect(logChance).toBeCloseTo(
      logs.reduce((sum, log) => sum + log),
      4,
    );
  }
});

test('a draft that fails hands the writing back', async () => {
  const generation = await searching({ reward: () => 1, draft: modelOf(() => expect.unreachable()) });
  expect(writers(generation)).toEqual(Array(4).fill('target'));
  expect(generation.notes).toEqual([expect.stringContaining('The draft stopped')]);
});

test.each(['text-to-text', 'chat'])('the head for a %s model prefers a grounded answer', (kind) => {
  const passages = ['Stone Bridge crosses the Wyre. Harrow Mill was founded by Edith Marsh. Its wheel is made of oak.'];
  const features = rewardFeatures({ question: 'Who founded Harrow Mill?', passages });
  const reward = (text) =>
    rewardOf(rewardHead(kind).weights, features({ text, tokens: 4, logChance: -1, isEnded: true }));
  for (const wrong of ['John Smith', 'Stone Bridge', 'Harrow Mill'])
    expect(reward('Edith Marsh')).toBeGreaterThan(reward(wrong));
});
