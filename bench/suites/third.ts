// Real models with a third of their weights in RAM.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { layersOf, sumBytes } from '../../core/engine/layers.ts';
import type { EngineSetup, Prompt } from '../../core/engine/types.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { largestGap } from '../flips.ts';
import { benchMixture, benchModel } from '../models/named.ts';
import { Scratch } from '../models/scratch.ts';
import { taskPrompts } from '../prompts.ts';
import { type Result, type Row, ratioOf } from '../report.ts';
import { Runner, sameTokens } from '../runner.ts';

/** Every token of a plain run costs the same, so a few are enough. */
const TOKENS = { plain: 10, whole: 64 };
const cache = { contextSize: 2048 };

/** Answers from passages and summaries, in turn. */
function promptsOf(count: number): Prompt[] {
  const [asked = [], summed = []] = (['documents', 'summarization'] as const).map((task) =>
    taskPrompts(task, Math.ceil(count / 2), { kind: 'chat', ...cache }),
  );
  return summed.flatMap((prompt, at) => [prompt, asked[at] ?? prompt]).slice(0, count);
}

async function dense(folder: string, prompts: Prompt[]): Promise<Row[]> {
  const target = await benchModel('smollm2-1.7b');
  const weights = { target, memoryBytes: Math.floor((await inspectModel(target)).bytes / 3) };
  const draft = { kind: 'model', path: await benchModel('smollm2') } as const;
  await using whole = await Runner.load(folder, { weights: { target }, cache });
  await using plain = await Runner.load(folder, { weights, cache });
  await using tree = await Runner.load(folder, { weights: { ...weights, draft }, cache, decoding: { lookup: true } });
  for (const prompt of prompts) {
    await whole.ask(prompt, TOKENS.whole);
    await plain.ask(prompt, TOKENS.plain);
    await tree.ask(prompt, TOKENS.whole);
  }
  return [
    {
      measure: 'tree / plain, speed',
      ...ratioOf(tree.speeds, plain.speeds),
      'same tokens': sameTokens(tree.replies, whole.replies),
    },
    {
      measure: 'streamed / in RAM, prompt’s time',
      ...ratioOf(whole.promptSpeeds, tree.promptSpeeds),
      'same tokens': sameTokens(plain.replies, whole.replies),
    },
    { 'the tree’s largest gap to plain decoding’s choice, logits': await largestGap(target, prompts, tree.replies) },
    whole.row('1.7B in RAM'),
    plain.row('1.7B, a third, plain'),
    tree.row('1.7B, a third, tree'),
  ];
}

/** `before` is another checkout of Carrel, built. Without one, the model in RAM stands beside it. */
async function mixture(folder: string, prompts: Prompt[], before?: string): Promise<Row[]> {
  const target = await benchMixture();
  const file = await inspectModel(target);
  const experts = sumBytes(layersOf(file).flatMap((layer) => layer.experts));
  const setup: EngineSetup = { weights: { target, memoryBytes: Math.floor(file.bytes - (2 * experts) / 3) }, cache };
  const older = before && (await import(pathToFileURL(resolve(before, 'core/engine/engine.ts')).href));
  await using other = await Runner.load(folder, older ? setup : { weights: { target }, cache }, older?.Engine);
  await using ours = await Runner.load(folder, setup);
  for (const prompt of prompts) for (const runner of [other, ours]) await runner.ask(prompt, TOKENS.whole);
  const [beside, same] = [before ? 'before' : 'in RAM', sameTokens(ours.replies, other.replies)];
  return [
    { measure: `Granite / ${beside}, decoding`, ...ratioOf(ours.speeds, other.speeds), 'same tokens': same },
    { measure: `Granite / ${beside}, prompt`, ...ratioOf(ours.promptSpeeds, other.promptSpeeds), 'same tokens': same },
    other.row(`Granite, ${beside}`),
    ours.row('Granite, a third of the experts'),
  ];
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: {
      prompts: { type: 'string', default: '6' },
      only: { type: 'string' },
      before: { type: 'string' },
      keep: { type: 'boolean' },
    },
  });
  await using scratch = await Scratch.open(values.keep);
  const rows: Row[] = [];
  for (const part of [dense, mixture]) {
    if ((values.only ?? part.name) !== part.name) continue;
    rows.push(...(await part(scratch.folder, promptsOf(Number(values.prompts)), values.before)));
  }
  return { rows };
}
