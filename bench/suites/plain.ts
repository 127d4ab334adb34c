// Reading a prompt, plain decoding and small passes in RAM, beside llama-server at the better of its attention settings.
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { Engine } from '../../core/engine/engine.ts';
import { LlamaModel } from '../../core/engine/llama/model.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { testModelsFolder } from '../../core/models/testing.ts';
import { measureLimits } from '../limits.ts';
import { benchModel } from '../models/named.ts';
import { decodeSpeed, Peer } from '../peer.ts';
import { tuningPrompts } from '../prompts.ts';
import { median, type Result, type Row, ratioOf, round } from '../report.ts';

const PROMPT_TOKENS = 500;
const OUTPUT_TOKENS = 32;
const PASSES = [4, 8];
const TRIES = 5;
const contextSize = 1024;

/** Milliseconds: for the whole prompt, for a plain token after it, and for a pass of each of `PASSES`. */
interface Times {
  prompt: number;
  plain: number;
  passes: number[];
}

async function timeCarrel(engine: Engine, target: string, raw: string): Promise<Times> {
  const request = {
    setup: { weights: { target }, cache: { contextSize }, decoding: { lookup: true } },
    prompt: { raw },
    sampling: { temperature: 0 },
  };
  const { stats } = await engine.generate({ ...request, treeSize: 0, maxTokens: OUTPUT_TOKENS });
  if (stats.cachedTokens > 1) throw new Error('The prompt was in the cache.');
  const passes: number[] = [];
  for (const tokens of PASSES) {
    const { steps } = (await engine.generate({ ...request, treeSize: tokens - 1, maxTokens: 4 * TRIES })).stats;
    passes.push(median(steps.filter(({ drafted }) => drafted === tokens - 1).map(({ verifyMs }) => verifyMs)));
  }
  return { prompt: stats.promptMs, plain: 1000 / stats.tokensPerSecond, passes };
}

/** Its passes give logits for their last token only, and Carrel's for all. */
async function timeStock(peer: Peer, prompt: number[]): Promise<Times> {
  const { timings } = await peer.complete({ prompt, n_predict: OUTPUT_TOKENS, temperature: 0, ignore_eos: true });
  const passes: number[] = [];
  for (const tokens of PASSES) {
    const tries: number[] = [];
    for (let turn = 0; turn < TRIES; turn++) {
      const longer = [...prompt, ...Array.from({ length: tokens }, () => 1000 + tokens * TRIES + turn)];
      const pass = (await peer.complete({ prompt: longer, n_predict: 1, temperature: 0, cache_prompt: true })).timings;
      if (pass.prompt_n !== tokens) throw new Error(`llama-server read ${pass.prompt_n} tokens, not ${tokens}.`);
      tries.push(pass.prompt_ms);
    }
    passes.push(median(tries));
  }
  return { prompt: timings.prompt_ms, plain: 1000 / decodeSpeed(timings), passes };
}

/** The same prompts as text and as tokens. */
async function promptsFor(target: string, count: number): Promise<{ raw: string; tokens: number[] }[]> {
  const model = await LlamaModel.load(await inspectModel(target));
  const prompts = tuningPrompts(count, 6 * PROMPT_TOKENS).map((text) => {
    let raw = text;
    while (model.tokenizer.encode({ raw }).length > PROMPT_TOKENS) raw = raw.slice(0, raw.lastIndexOf(' '));
    return { raw, tokens: model.tokenizer.encode({ raw }) };
  });
  model.close();
  return prompts;
}

function peakMegabytes(pid: number | undefined): number | string {
  if (process.platform !== 'linux') return 'not measured';
  return Math.round(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) * 0.001024);
}

async function compare(name: string, rounds: number): Promise<Row[]> {
  const target = await benchModel(name);
  const prompts = await promptsFor(target, rounds);
  await using held = new AsyncDisposableStack();
  const engine = held.use(new Engine(testModelsFolder));
  const { threads } = await engine.describe();
  // Mapping the file, which is its default, changes its memory and not its speed. Each way is shown once.
  const peers: { label: string; peer: Peer; turns: Times[] }[] = [];
  for (const label of ['-fa on -lm none', '-fa off']) {
    const peer = await Peer.start(target, threads, ['-c', `${contextSize}`, '--cache-ram', '0', ...label.split(' ')]);
    peers.push({ label, peer: held.use(peer), turns: [] });
  }
  const ours: Times[] = [];
  for (const { raw, tokens } of prompts) {
    ours.push(await timeCarrel(engine, target, raw));
    for (const { peer, turns } of peers) turns.push(await timeStock(peer, tokens));
    console.error(JSON.stringify([ours, ...peers.map(({ turns }) => turns)].map((turns) => turns.at(-1))));
  }

  const limits = await measureLimits(await inspectModel(target));
  const beside = (measure: string, msOf: (times: Times) => number, tokens: number, outputs = tokens): Row => {
    const carrel = ours.map(msOf);
    const stock = peers.map(({ turns }) => turns.map(msOf)).reduce((a, b) => (median(b) < median(a) ? b : a));
    return {
      measure,
      'Carrel tokens/s': round((1000 * tokens) / median(carrel)),
      'stock tokens/s': round((1000 * tokens) / median(stock)),
      ...ratioOf(stock, carrel),
      'Carrel’s share': limits.shareOf(median(carrel), tokens, outputs),
    };
  };
  const overOne = (turns: Times[], at: number): number =>
    round(median(turns.map(({ passes, plain }) => (passes[at] as number) / plain)));
  return [
    limits.row,
    beside(`prompt of ${PROMPT_TOKENS}`, ({ prompt }) => prompt, median(prompts.map(({ tokens }) => tokens.length)), 1),
    beside('plain decoding', ({ plain }) => plain, 1),
    ...PASSES.map((tokens, at) => beside(`pass of ${tokens}`, ({ passes }) => passes[at] as number, tokens)),
    ...PASSES.map((tokens, at) => ({
      'over a pass of one': `pass of ${tokens}`,
      Carrel: overOne(ours, at),
      stock: Math.min(...peers.map(({ turns }) => overOne(turns, at))),
      'at the machine’s limits': round(limits.floorMs(tokens) / limits.floorMs(1)),
    })),
    { process: 'Carrel’s engine', 'peak memory, MB': peakMegabytes(engine.pid) },
    ...peers.map(({ label, peer }) => ({ process: `stock, ${label}`, 'peak memory, MB': peakMegabytes(peer.pid) })),
  ];
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: { rounds: { type: 'string', default: '5' }, models: { type: 'string', default: 'smollm2-1.7b' } },
  });
  const rows: Row[] = [];
  for (const name of values.models.split(',')) rows.push(...(await compare(name, Number(values.rounds))));
  return { rows };
}
