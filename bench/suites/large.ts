// gpt2 padded to more than the machine's RAM, drafted by distilgpt2, beside stock llama.cpp.

import { parseArgs } from 'node:util';
import { Engine } from '../../core/engine/engine.ts';
import type { EngineSetup } from '../../core/engine/types.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { testModel } from '../../core/models/testing.ts';
import { gigabytes, loadedRun, planRow } from '../loaded-run.ts';
import { paddedGpt2 } from '../models/padded-gpt2.ts';
import { LARGE_BYTES, Scratch } from '../models/scratch.ts';
import { decodeSpeed, Peer } from '../peer.ts';
import { specBenchPrompts } from '../prompts.ts';
import { median, type Result, type Row, ratioOf, round } from '../report.ts';

/** Every token of a plain run costs the same, so a few are enough. */
const TOKENS = { plain: 4, drafted: 16 };
const CONTEXT = 256;
const PROMPT_WORDS = 12;
/** Repacking would copy the whole model into RAM, where it does not fit. */
const STOCK = ['-c', `${CONTEXT}`, '--no-repack', '--no-warmup', '--fit', 'off', '--cache-ram', '0'];

interface Outcome {
  speeds: number[];
  tokens: number[][];
}

async function stock(
  target: string,
  threads: number,
  settings: string[],
  prompts: string[],
  count: number,
): Promise<Outcome> {
  await using peer = await Peer.start(target, threads, [...STOCK, ...settings]);
  const outcome: Outcome = { speeds: [], tokens: [] };
  for (const prompt of prompts) {
    const { timings, tokens } = await peer.complete({ prompt, n_predict: count, temperature: 0 });
    console.error(`stock ${settings.at(-1) ?? 'plain'}: ${JSON.stringify(timings)}`);
    outcome.speeds.push(decodeSpeed(timings));
    outcome.tokens.push(tokens);
  }
  return outcome;
}

/** Tries each chain length on the first prompt, and runs the other prompts with the fastest. */
async function bestStockDraft(target: string, draft: string, threads: number, prompts: string[], lengths: string[]) {
  const run = (length: string, some: string[]): Promise<Outcome> =>
    stock(
      target,
      threads,
      ['--spec-type', 'draft-simple', '-md', draft, '--spec-draft-n-max', length],
      some,
      TOKENS.drafted,
    );
  const trials: (Outcome & { length: string })[] = [];
  for (const length of lengths) trials.push({ length, ...(await run(length, prompts.slice(0, 1))) });
  const best = trials.reduce((a, b) => (median(b.speeds) > median(a.speeds) ? b : a));
  const rest = await run(best.length, prompts.slice(1));
  return { length: best.length, speeds: [...best.speeds, ...rest.speeds], tokens: [...best.tokens, ...rest.tokens] };
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: {
      prompts: { type: 'string', default: '3' },
      chains: { type: 'string', default: '3,7' },
      keep: { type: 'boolean' },
    },
  });
  const opening = (text: string): string => text.split(/\s+/).slice(0, PROMPT_WORDS).join(' ');
  const prompts = specBenchPrompts(Number(values.prompts)).map(opening);
  const gpt2 = await inspectModel(await testModel('gpt2'));
  const draft = await testModel('distilgpt2');
  await using scratch = await Scratch.open(values.keep);
  const target = await scratch.write('padded-gpt2', paddedGpt2(gpt2, LARGE_BYTES));
  const setup: EngineSetup = { weights: { target }, cache: { contextSize: CONTEXT } };
  const paired: EngineSetup = { ...setup, weights: { target, draft: { kind: 'model', path: draft } } };

  const plans: Row[] = [];
  async function carrel(label: string, withDraft: boolean): Promise<Outcome> {
    const requests = prompts.map((raw) => ({ prompt: { raw }, maxTokens: withDraft ? TOKENS.drafted : TOKENS.plain }));
    const result = await loadedRun(scratch.folder, withDraft ? paired : setup, requests);
    const { generations, plan } = result;
    plans.push(planRow(withDraft ? `${label} of ${plan.costs.usualTreeSize}` : label, result));
    return {
      speeds: generations.map(({ stats }) => stats.tokensPerSecond),
      tokens: generations.map(({ tokens }) => tokens),
    };
  }
  async function withEngine<Value>(work: (engine: Engine) => Promise<Value>): Promise<Value> {
    await using engine = new Engine(scratch.folder);
    return await work(engine);
  }

  const { threads } = await withEngine((engine) => engine.describe());
  await withEngine((engine) => engine.removeSideFile(target));
  const plain = await carrel('plain', false);
  const stockPlain = await stock(target, threads, [], prompts, TOKENS.plain);
  const tree = await carrel('tree', true);
  const stockDraft = await bestStockDraft(target, draft, threads, prompts, values.chains.split(','));
  const { sideFile } = await withEngine((engine) => engine.repack(paired));
  // Only llama.cpp's own kernels want one for this model.
  const repacked = sideFile?.enabled ? [await carrel('side file, tree', true)] : [];

  const compare = (ours: string, outcome: Outcome, theirs: string, peer: Outcome): Row => ({
    Carrel: ours,
    'tokens/s': round(median(outcome.speeds)),
    stock: theirs,
    'stock tokens/s': round(median(peer.speeds)),
    ...ratioOf(outcome.speeds, peer.speeds),
    'same tokens': `${peer.tokens.filter((tokens, turn) => tokens.every((token, at) => token === outcome.tokens[turn]?.[at])).length} of ${prompts.length}`,
  });
  const chain = `chain of ${stockDraft.length}`;
  return {
    rows: [
      {
        'model, GB': gigabytes((await inspectModel(target)).bytes),
        'side file, GB': gigabytes(sideFile?.bytesOnDisk ?? 0),
      },
      compare('plain', plain, 'plain', stockPlain),
      compare('tree', tree, chain, stockDraft),
      ...repacked.map((outcome) => compare('tree, side file', outcome, chain, stockDraft)),
      ...plans,
    ],
  };
}
