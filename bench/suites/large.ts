// Real models padded to more than the machine's RAM, beside stock llama.cpp. Only one side fits at a time.
import { parseArgs } from 'node:util';
import { LlamaModel } from '../../core/engine/llama/model.ts';
import { runtime } from '../../core/engine/llama/runtime.ts';
import type { EngineSetup, Prompt } from '../../core/engine/types.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { benchMixture, benchModel } from '../models/named.ts';
import { padded } from '../models/padded.ts';
import { LARGE_BYTES, Scratch } from '../models/scratch.ts';
import { decodeSpeed, Peer } from '../peer.ts';
import { taskPrompts } from '../prompts.ts';
import { type Result, type Row, round } from '../report.ts';
import { Runner, sameTokens } from '../runner.ts';

const cache = { contextSize: 512 };
const PROMPT_TOKENS = { least: 270, most: 350 };
/** Every token of a plain run costs about the same, so a few are enough. */
const TOKENS = { reply: 48, plain: 5, stock: 16 };
/** Repacking would copy the whole model into RAM, where it does not fit. */
const STOCK = ['-c', `${cache.contextSize}`, '--no-repack', '--no-warmup', '--fit', 'off', '--cache-ram', '0'];

interface Case {
  prompt: Prompt;
  encoded: number[];
  /** The reply of the model as it is, decoded plainly in RAM. */
  tokens: number[];
}

/** The first two questions with passages of the right length, to which the real model gives a long enough reply. */
async function casesFor(folder: string, target: string): Promise<Case[]> {
  const model = await LlamaModel.load(await inspectModel(target));
  await using real = await Runner.load(folder, { weights: { target }, cache });
  const cases: Case[] = [];
  for (const prompt of taskPrompts('documents', 400, { kind: 'chat', ...cache })) {
    const encoded = model.tokenizer.encode(prompt);
    if (encoded.length < PROMPT_TOKENS.least || encoded.length > PROMPT_TOKENS.most) continue;
    const { tokens } = await real.ask(prompt, TOKENS.reply);
    if (tokens.length === TOKENS.reply && cases.push({ prompt, encoded, tokens }) === 2) break;
  }
  model.close();
  return cases;
}

/** The first case lets the forecast learn. The sides are compared on the last. */
async function carrel(folder: string, name: string, setup: EngineSetup, cases: Case[], maxTokens: number) {
  await using runner = await Runner.load(folder, setup);
  for (const { prompt } of cases) await runner.ask(prompt, maxTokens);
  const row = { ...runner.row(name), 'same tokens as in RAM': sameTokens(runner.replies, cases) };
  return { row, speed: runner.speeds.at(-1) ?? 0, promptSpeed: runner.promptSpeeds.at(-1) ?? 0 };
}

/** With several `settings`, the fastest counts. */
async function stock(target: string, settings: string[][], asked: Case) {
  const tries = [];
  for (const each of settings) {
    const began = performance.now();
    await using peer = await Peer.start(target, (await runtime()).threads, [...STOCK, ...each]);
    const load = (performance.now() - began) / 1000;
    const reply = await peer.complete({ prompt: asked.encoded, n_predict: TOKENS.stock, temperature: 0 });
    const { timings } = reply;
    const row = {
      stock: each.length > 0 ? `chain of ${each.at(-1)}` : 'plain',
      'load, s': round(load),
      'first token, s': round(timings.prompt_ms / 1000),
      'tokens/s': round(decodeSpeed(timings)),
      'same tokens': sameTokens([asked], [reply]),
    };
    console.error(JSON.stringify({ ...row, timings }));
    tries.push({ row, speed: decodeSpeed(timings), promptSpeed: (1000 * timings.prompt_n) / timings.prompt_ms });
  }
  return tries.reduce((best, each) => (each.speed > best.speed ? each : best));
}

const ratio = (measure: string, ours: number, theirs: number): Row => ({ measure, ratio: round(ours / theirs) });

async function dense(scratch: Scratch, chains: string[]): Promise<Row[]> {
  const [real, draft] = [await benchModel('smollm2-1.7b'), await benchModel('smollm2')];
  const cases = await casesFor(scratch.folder, real);
  const target = await scratch.write('padded-dense', padded(await inspectModel(real), LARGE_BYTES));
  const paired: EngineSetup = {
    weights: { target, draft: { kind: 'model', path: draft } },
    cache,
    decoding: { lookup: true },
  };
  const plain = await carrel(scratch.folder, 'padded 1.7B, plain', { weights: { target }, cache }, cases, TOKENS.plain);
  const tree = await carrel(scratch.folder, 'padded 1.7B, tree', paired, cases, TOKENS.reply);
  const drafting = chains.map((length) => ['--spec-type', 'draft-simple', '-md', draft, '--spec-draft-n-max', length]);
  const peer = await stock(target, drafting, cases.at(-1) as Case);
  return [
    ratio('tree / stock with the draft, decoding', tree.speed, peer.speed),
    ratio('the same, prompt', tree.promptSpeed, peer.promptSpeed),
    ratio('tree / plain', tree.speed, plain.speed),
    ...[plain.row, tree.row, peer.row],
  ];
}

async function mixture(scratch: Scratch): Promise<Row[]> {
  const real = await benchMixture();
  const cases = await casesFor(scratch.folder, real);
  const target = await scratch.write('padded-mixture', padded(await inspectModel(real), LARGE_BYTES));
  const ours = await carrel(
    scratch.folder,
    'padded Granite, plain',
    { weights: { target }, cache },
    cases,
    TOKENS.stock,
  );
  const peer = await stock(target, [[]], cases.at(-1) as Case);
  return [
    ratio('mixture / stock, decoding', ours.speed, peer.speed),
    ratio('the same, prompt', ours.promptSpeed, peer.promptSpeed),
    ...[ours.row, peer.row],
  ];
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: { only: { type: 'string' }, chains: { type: 'string', default: '7,15' }, keep: { type: 'boolean' } },
  });
  const rows: Row[] = [];
  for (const part of [dense, mixture]) {
    if ((values.only ?? part.name) !== part.name) continue;
    await using scratch = await Scratch.open(values.keep);
    rows.push(...(await part(scratch, values.chains.split(','))));
  }
  return { rows };
}
