import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { shownText } from '../../../core/answer/gather/excerpts.ts';
import { isConfident } from '../../../core/answer/gather/gate.ts';
import { orderSentences } from '../../../core/answer/gather/order-sentences.ts';
import { withinCap } from '../../../core/answer/gather/pick-passages.ts';
import { pruneSentences } from '../../../core/answer/gather/prune-sentences.ts';
import { maskEntropy } from '../../../core/learning/choices.ts';
import { scoresOf } from '../../../core/learning/head.ts';
import { logit, mean, sigmoid } from '../../../core/learning/maths.ts';
import { seededRandom } from '../../../core/learning/random.ts';
import { slopeError, toFourPlaces } from '../../../core/learning/testing.ts';
import {
  areaKept,
  averagePrecision,
  fitGate,
  normalisedArea,
  PLAIN_CONFIDENCES,
  ridge,
} from '../../../core/tuning/fit-gate.ts';
import { learnSentenceOrder, preferenceLoss, preferLists, rankingLoss } from './order-sentences.ts';
import { pickingEpisode, pickReward, rewardPicking, sizeCost, warmUpPicking } from './pick-passages.ts';
import { advantages } from './policy-gradient.ts';
import { learnAnswerSentences, MaskMemory, meanLogChance, pruneReward, rewardPruning } from './prune-sentences.ts';
import {
  exponentialHelp,
  optimalHelp,
  productivity,
  searchEpisode,
  searchesChosen,
  searchRewards,
  trainSearchPolicy,
  WARM_START,
} from './search-policy.ts';

const passage = (chunkId, text, relevance = 0) => ({ chunkId, documentId: chunkId, text, relevance });
const relevanceOf = async (texts) => texts.map((text) => (text.includes('1874') ? 5 : 0));

/** Its judge is right when the prompt holds all of `needed`. */
function tutorNeeding(...needed) {
  const suffices = ({ raw }) => needed.every((word) => raw.includes(word));
  return {
    judge: {
      reply: async (prompt) => ({ text: suffices(prompt) ? '1874' : 'never' }),
      logChances: async (prompt) => [(suffices(prompt) ? -1 : -8) - prompt.raw.length / 100],
    },
    promptFor: (_, passages) => ({ raw: passages.map(shownText).join(' ') }),
    relevanceOf: (_, texts) => relevanceOf(texts),
    random: seededRandom(1),
  };
}

describe('deciding to search', () => {
  test('help falls with each search beyond the fewest', () => {
    const pairs = [
      [0, 0],
      [1, 0],
      [2, 0],
      [2, 2],
      [2, 1],
      [3, 1],
    ];
    expect(toFourPlaces(pairs.map((pair) => optimalHelp(5, false)(...pair)))).toEqual([
      1,
      0.901,
      0.766,
      1,
      0.866,
      ...toFourPlaces([Math.SQRT1_2]),
    ]);
    expect(optimalHelp(5, true)(1, 0)).toBe(0);
  });

  test('a group is rewarded against its own best rollout', () => {
    const group = [
      [0, 1, 2, 0],
      [true, true, true, false],
    ];
    const [gentle, strict] = [
      searchRewards(...group, exponentialHelp(0.8)),
      searchRewards(...group, optimalHelp(5, true)),
    ];
    expect(toFourPlaces(gentle)).toEqual([1, 0.8, 0.64, 0]);
    expect(toFourPlaces(advantages(gentle))).toEqual([1.0412, 0.5073, 0.0801, -1.6285]);
    expect(toFourPlaces(advantages(strict))).toEqual([1.732, -0.5773, -0.5773, -0.5773]);
    expect(productivity(...group)).toBeCloseTo(0.4583, 4);
    expect(searchRewards([0, 2], [false, true], optimalHelp(5, true))).toEqual([0, 1]);
    expect(advantages(searchRewards([0, 2], [false, false], optimalHelp(5, true)))).toEqual([0, 0]);
  });

  const table = (known) => ({
    steps: [{ '0 bias': 1, '0 known': known }, { '1 bias': 1 }, { '2 bias': 1 }],
    isRight: [known > 0, true, true, true],
  });

  test.each([1, -1])('the warm start is about even, whatever the model knows', (known) => {
    const { items, logChance } = searchEpisode(table(known));
    const chances = [0, 1, 2, 3].map((searches) => Math.exp(logChance(scoresOf(WARM_START, items), searches).value));
    expect(toFourPlaces(chances)).toEqual([0.3333, 0.3333, 0.3, 0.0333]);
  });

  test('training searches once for what is unknown, and never for what is known', async () => {
    const random = seededRandom(2);
    const tables = Array.from({ length: 64 }, (_, at) => table((at % 2 ? 1 : -1) * (0.3 + random())));
    const head = await trainSearchPolicy(tables, optimalHelp(3, true), random, 120);
    expect(tables.map((each) => searchesChosen(head, each))).toEqual(tables.map((_, at) => 1 - (at % 2)));
  });
});

describe('the abstention gate', () => {
  test('confidences ignore the order of the scores', () => {
    for (const scores of [
      [2, -1, 5],
      [5, 2, -1],
    ]) {
      expect(toFourPlaces(Object.values(PLAIN_CONFIDENCES).map((confidence) => confidence(scores)))).toEqual([
        5, 2.4495, 3,
      ]);
    }
  });

  test('average precision, and ridge regression with a free intercept', () => {
    expect(toFourPlaces([averagePrecision([true, false, true]), averagePrecision([false])])).toEqual([0.8333, 0]);
    const { weights, bias } = ridge(
      [
        [0, 7],
        [1, 7],
        [2, 7],
      ],
      [0, 0.5, 1],
    );
    expect(toFourPlaces([...weights, bias])).toEqual([0.4762, 0, 0.0238]);
  });

  test('the area under the curve lies between chance and an oracle', () => {
    const [qualities, confidences] = [
      [1, 0, 1, 0],
      [0.9, 0.8, 0.7, 0.1],
    ];
    const areas = [
      areaKept(qualities, confidences),
      areaKept(qualities, qualities),
      normalisedArea(qualities, confidences),
    ];
    expect(toFourPlaces(areas)).toEqual([0.4792, 0.6042, 0.4545]);
    expect([normalisedArea(qualities, qualities), normalisedArea([1, 1], [0, 1])]).toEqual([1, undefined]);
  });

  test('a head is fitted only where it beats the best score, and more caution never answers more', () => {
    const random = seededRandom(3);
    const rankings = Array.from({ length: 120 }, (_, at) => {
      const [best, quality] = [10 * random(), at % 2];
      return {
        scores: [best, ...new Array(9).fill(best - 1 - 4 * quality - random())],
        quality,
        isAnswerable: quality > 0,
      };
    });
    const gate = fitGate(rankings);
    expect([gate.head !== undefined, fitGate(rankings.slice(0, 40)).head]).toEqual([true, undefined]);
    const answered = (caution) => rankings.filter(({ scores }) => isConfident(gate, scores, caution));
    expect(answered('normal').filter(({ quality }) => quality === 0)).toEqual([]);
    expect(answered('low')).toEqual(expect.arrayContaining(answered('high')));
    expect(answered('high').length).toBeLessThan(answered('low').length);
    expect(isConfident(gate, [gate.bestThresholds.normal], 'normal')).toBe(false);
    expect(isConfident(gate, [], 'low')).toBe(false);
  });
});

describe('picking passages', () => {
  test('the reward is the answer, plus agreement with the labels, less the size', () => {
    expect([3, 4, 9].map((picked) => sizeCost(picked, 9))).toEqual([0, 0.5, 0.5]);
    const offered = [9, 4].map((length) => Array.from({ length }));
    expect(
      pickReward(
        offered,
        [
          [1, 2, 3],
          [1, 2, 3],
        ],
        [[1, 2], []],
        0.5,
      ),
    ).toBeCloseTo(0.9);
    expect(pickReward(offered, [[1, 2], []], [[1, 2], []], 1)).toBe(3);
  });

  test('the cap drops the last picks, and never the first', () => {
    const picks = (...lengths) => withinCap(lengths.map((length) => ({ text: 'x'.repeat(length) }))).length;
    expect([picks(9000, 10), picks(1500, 1500, 1500)]).toEqual([1, 2]);
  });

  test('the reward teaches it to take a passage that the labels leave out', async () => {
    const passages = [
      passage(1, 'It opened in 1874.', 5),
      passage(2, 'The marked wheel.', 1),
      passage(3, 'Bread.', -9),
    ];
    const lessons = new Array(24).fill({
      question: 'When did the wheel open?',
      answers: ['1874'],
      passages,
      supporting: new Set([1]),
    });
    const tutor = tutorNeeding('marked');
    const episode = pickingEpisode(lessons[0], tutor);
    const outcome = async (head) => {
      const actions = Array.from({ length: 300 }, () => episode.sample(scoresOf(head, episode.items), tutor.random));
      return [mean(await episode.rewards(actions)), mean(actions.map((lists) => lists[1].length))];
    };
    const warm = warmUpPicking([lessons[0], lessons[0], lessons[0], { ...lessons[0], supporting: new Set([1, 2]) }]);
    const [before, after] = [
      await outcome(warm),
      await outcome(await rewardPicking(warm, lessons, tutor, { epochs: 3, rate: 0.03 })),
    ];
    expect(after[0]).toBeGreaterThan(before[0] + 0.3);
    expect(after[1]).toBeGreaterThan(before[1] + 0.3);
  });
});

const TEXT = 'Bread is baked daily. Anna Marsh ran Harrow Mill. It rains often here. The mill opened in 1874.';
const lessons = new Array(50).fill({
  question: 'When did her mill open?',
  answers: ['1874'],
  passages: [passage(1, TEXT)],
  supporting: new Set(),
});
const shownBy = async (stage, heads) =>
  (await stage(lessons[0].passages, { question: lessons[0].question, heads, relevanceOf, remark() {} })).map(shownText);

describe('ordering sentences', () => {
  test('both losses have their known values, and slopes that match finite differences', () => {
    const utilities = [...new Array(31).fill(-1), 0];
    expect(rankingLoss(new Array(32).fill(0), utilities).value).toBeCloseTo(3.4657, 4);
    const scores = [Math.log(3), Math.log(2), 0];
    expect(preferenceLoss(scores, scores, [0, 1], [1]).value).toBeCloseTo(0.803, 4);
    // Against this reference the margin is 1.
    expect(preferenceLoss([1, 0], [0, 0], [0], []).value + 0.1 * Math.log(sigmoid(1))).toBeCloseTo(0.5981, 4);
    expect(slopeError((moved) => preferenceLoss(moved, [0.3, 1, 0], [0, 1], [1]), scores)).toBeLessThan(1e-6);
    expect(slopeError((moved) => rankingLoss(moved, [2, -1, 0]), scores)).toBeLessThan(1e-6);
  });

  test('it learns to keep what helps the teacher', async () => {
    const tutor = tutorNeeding('1874');
    const order = await preferLists(await learnSentenceOrder(lessons.slice(0, 4), tutor), lessons.slice(0, 8), tutor);
    expect(await shownBy(orderSentences, { order })).toEqual(['The mill opened in 1874.']);
  });
});

describe('pruning sentences', () => {
  test('a right answer is worth most from little text, and a wrong one costs least from much', () => {
    const rewards = [pruneReward(true, 0.2), pruneReward(true, 1), pruneReward(false, 0.2), pruneReward(false, 1)];
    expect(toFourPlaces(rewards)).toEqual([0.99, 0.95, -0.04, 0]);
    expect(toFourPlaces(advantages(rewards))).toEqual([1.0396, 0.9588, -1.0396, -0.9588]);
    expect(Math.exp(meanLogChance([0.9, 0.2, 0.5].map(logit), [true, false, true]).value)).toBeCloseTo(0.7114, 4);
    expect(maskEntropy([0, 0]).value).toBeCloseTo(Math.LN2);
  });

  test('the memory keeps the best rewarded mask, and gives it once', () => {
    const [memory, items] = [new MaskMemory(), []];
    memory.offer(items, [false], 0);
    expect(memory.take()).toEqual([]);
    memory.offer(items, [true, false], 0.99);
    memory.offer(items, [true, true], 0.95);
    expect([memory.take(), memory.take()]).toEqual([[{ items, mask: [true, false] }], []]);
  });

  test('the second phase learns to keep the bridge, unless it has too few questions', async () => {
    const tutor = tutorNeeding('1874', 'Anna');
    const first = await learnAnswerSentences(lessons.slice(0, 2), tutor);
    expect(await shownBy(pruneSentences, { prune: first })).toEqual(['The mill opened in 1874.']);
    const { head } = await rewardPruning(first, lessons, tutor, { epochs: 3, rate: 0.03 });
    expect((await shownBy(pruneSentences, { prune: head }))[0]).toMatch(/Anna Marsh.*1874/);
    expect(await rewardPruning(first, lessons.slice(1), tutor)).toEqual({ head: first, questions: 49 });
  });

  test('whatever the head, what is shown is a non-empty subsequence of whole sentences', async () => {
    const weight = fc.double({ min: -5, max: 5, noNaN: true });
    const heads = fc.record({ bias: weight, gap: weight, opening: weight, length: weight, 'stop bias': weight });
    const holds = async (head, stage) => {
      const [shown] = await shownBy(stage, { prune: head, order: head });
      const all = TEXT.split(/(?<=\.) /);
      expect(shown).not.toBe('');
      expect(shown).toBe(all.filter((sentence) => shown.includes(sentence)).join(' '));
    };
    await fc.assert(fc.asyncProperty(heads, fc.constantFrom(pruneSentences, orderSentences), holds), {
      seed: 1,
      numRuns: 50,
    });
  });
});
