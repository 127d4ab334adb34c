// A chat model in RAM that summarises and answers from passages, beside llama-server without and with its own drafting.

import { mkdtempDisposable } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { runtime } from '../../core/engine/llama/runtime.ts';
import { DEFAULT_SAMPLING } from '../../core/engine/samplers/sampler.ts';
import type { Draft, EngineSetup, Generation, Prompt } from '../../core/engine/types.ts';
import { measureLimits } from '../limits.ts';
import { benchModel } from '../models/named.ts';
import { decodeSpeed, Peer } from '../peer.ts';
import { loops, taskPrompts } from '../prompts.ts';
import { median, type Result, type Row, ratioOf, round, sum } from '../report.ts';
import { Rig, tokensPerPass } from '../rig.ts';

const MAX_TOKENS = 64;
/** A shorter reply has no speed worth the name. */
const LEAST_TOKENS = 12;
const contextSize = 1280;
const GREEDY = { ...DEFAULT_SAMPLING, temperature: 0 };
const TASKS = ['summarization', 'documents'] as const;

const ngram = (type: string, size: number, length: number): string[] =>
  `--spec-type ${type} --spec-${type}-size-n ${size} --spec-${type}-size-m ${length}`.split(' ');
/** Its defaults wait for a match of 12 tokens, which suits code. The shorter ones suit these prompts. */
const DRAFTLESS: Record<string, string[]> = {
  plain: [],
  'ngram-simple': ['--spec-type', 'ngram-simple'],
  'ngram-simple 3, 3': ngram('ngram-simple', 3, 3),
  'ngram-simple 3, 7': ngram('ngram-simple', 3, 7),
  'ngram-map-k 2, 3': ngram('ngram-map-k', 2, 3),
};
const WITH_DRAFT = 'draft, chain of 3';

/** The reply's speed in each of stock's modes. Those without a draft model share one reading of the prompt. */
async function stockSpeeds(peers: Map<string, Peer>, prompt: number[]): Promise<Record<string, number>> {
  const [reader, ...others] = Object.keys(DRAFTLESS).map((mode) => peers.get(mode) as Peer);
  await reader?.complete({ prompt, n_predict: 1 });
  await reader?.handCacheTo(others);
  const speeds: Record<string, number> = {};
  for (const [mode, peer] of peers) {
    const { timings } = await peer.complete({ prompt, n_predict: MAX_TOKENS, temperature: 0, cache_prompt: true });
    speeds[mode] = decodeSpeed(timings);
  }
  return speeds;
}

async function compare(name: string, draftName: string, count: number): Promise<Row[]> {
  const [target, draft] = [await benchModel(name), await benchModel(draftName)];
  await using held = new AsyncDisposableStack();
  const setup: EngineSetup = {
    weights: { target, draft: { kind: 'model', path: draft } },
    cache: { contextSize },
    decoding: { lookup: true },
  };
  const rig = held.use(await Rig.open(setup));
  const optional: Draft = { kind: 'model', path: draft, ifFaster: true };
  const automatic = await Rig.plan({ ...setup, weights: { target, draft: optional } });
  const slots = held.use(await mkdtempDisposable(join(tmpdir(), 'carrel-slots-')));
  const peers = new Map<string, Peer>();
  const chain = ['--spec-type', 'draft-simple', '-md', draft, '--spec-draft-n-max', '3'];
  for (const [mode, settings] of Object.entries({ ...DRAFTLESS, [WITH_DRAFT]: chain })) {
    const common = ['-c', `${contextSize}`, '-fa', 'off', '--cache-ram', '0', '--slot-save-path', slots.path];
    peers.set(mode, held.use(await Peer.start(target, (await runtime()).threads, [...common, ...settings])));
  }

  const ways = {
    auto: rig.drafting({ lookup: true }, automatic.draft !== undefined, optional),
    named: rig.drafting({ lookup: true }),
    plain: rig.drafting({}, false),
  };
  const write = (way: keyof typeof ways, prompt: Prompt): Promise<Generation> => {
    rig.emptyDraft();
    const treeSize = way === 'plain' ? 0 : rig.plan.treeSize;
    return rig.run(prompt, MAX_TOKENS, { ...ways[way].forAnswer({ setup, prompt }, treeSize, GREEDY, 1), treeSize });
  };
  const speedsOf = (replies: Generation[]): number[] => replies.map(({ stats }) => stats.tokensPerSecond);

  const limits = await measureLimits(rig.model.file);
  const rows: Row[] = [{ ...limits.row, [`auto loads ${draftName}`]: automatic.draft ? 'yes' : 'no' }];
  for (const task of TASKS) {
    const prompts = taskPrompts(task, count, { kind: 'chat', contextSize });
    const ours = { auto: [] as Generation[], named: [] as Generation[], plain: [] as Generation[] };
    const stock: Record<string, number>[] = [];
    for (const prompt of prompts) {
      const reply = await write('auto', prompt);
      if (reply.tokens.length < LEAST_TOKENS || loops(reply.tokens)) continue;
      ours.auto.push(reply);
      for (const way of ['named', 'plain'] as const) ours[way].push(await write(way, prompt));
      stock.push(await stockSpeeds(peers, rig.model.tokenizer.encode(prompt)));
      console.error(
        task,
        reply.tokens.length,
        speedsOf(Object.values(ours).flatMap((each) => each.slice(-1))),
        stock.at(-1),
      );
    }
    const steps = ours.auto.flatMap(({ stats }) => stats.steps);
    const floorMs = sum(steps.map(({ drafted }) => limits.floorMs(drafted + 1)));
    const beside = (way: keyof typeof ways, other: string, theirs: number[]): Row => ({
      task,
      Carrel: way === 'named' ? `with ${draftName}` : way,
      'tokens/s': round(median(speedsOf(ours[way]))),
      beside: other,
      'its tokens/s': round(median(theirs)),
      ...ratioOf(speedsOf(ours[way]), theirs),
    });
    rows.push(
      {
        task,
        prompts: prompts.length,
        'left out, short or looping': prompts.length - stock.length,
        'tokens per pass': round(tokensPerPass(ours.auto)),
        'share of the limits': `${Math.round((100 * floorMs) / sum(steps.map((step) => step.draftMs + step.verifyMs)))}%`,
      },
      ...[...peers.keys()].map((mode) =>
        beside(
          'auto',
          `stock, ${mode}`,
          stock.map((speeds) => speeds[mode] as number),
        ),
      ),
      beside('auto', 'Carrel, plain', speedsOf(ours.plain)),
      beside('named', 'Carrel, plain', speedsOf(ours.plain)),
    );
  }
  return rows;
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: {
      prompts: { type: 'string', default: '6' },
      models: { type: 'string', default: 'smollm2-1.7b' },
      draft: { type: 'string', default: 'smollm2' },
    },
  });
  const rows: Row[] = [];
  for (const name of values.models.split(','))
    rows.push(...(await compare(name, values.draft, Number(values.prompts))));
  return { rows };
}
