// A chat model in RAM on summary and retrieval prompts, beside llama-server's own draftless speculation.
import { parseArgs } from 'node:util';
import { Engine } from '../../core/engine/engine.ts';
import { LlamaModel } from '../../core/engine/llama/model.ts';
import { inspectModel } from '../../core/models/inspect.ts';
import { type TestModel, testModel, testModelsFolder } from '../../core/models/testing.ts';
import { decodeSpeed, Peer } from '../peer.ts';
import { loops, taskPrompts } from '../prompts.ts';
import { median, type Result, type Row, ratioOf, round } from '../report.ts';

const MAX_TOKENS = 96;
/** A shorter reply has no speed worth the name. */
const LEAST_TOKENS = 16;
const contextSize = 1280;
const ngram = (type: string, size: number, length: number): string[] =>
  `--spec-type ${type} --spec-${type}-size-n ${size} --spec-${type}-size-m ${length}`.split(' ');
/** Its defaults wait for a match of 12 tokens, which suits code. The shorter ones suit these prompts. */
const MODES: Record<string, string[]> = {
  plain: [],
  'ngram-simple': ['--spec-type', 'ngram-simple'],
  'ngram-simple 3, 6': ngram('ngram-simple', 3, 6),
  'ngram-map-k 2, 3': ngram('ngram-map-k', 2, 3),
  'ngram-cache': ['--spec-type', 'ngram-cache'],
};

async function compare(name: TestModel, count: number): Promise<Row[]> {
  const target = await testModel(name);
  await using held = new AsyncDisposableStack();
  const engine = held.use(new Engine(testModelsFolder));
  const { tokenizer } = held.adopt(await LlamaModel.load(await inspectModel(target)), (model) => model.close());
  const { threads } = await engine.describe();
  const peers: { mode: string; peer: Peer; speeds: number[] }[] = [];
  for (const [mode, settings] of Object.entries(MODES)) {
    const peer = await Peer.start(target, threads, ['-c', `${contextSize}`, '-fa', 'off', ...settings]);
    peers.push({ mode, peer: held.use(peer), speeds: [] });
  }

  const tasks = ['summarization', 'rag'] as const;
  const prompts = tasks.flatMap((task) => taskPrompts(task, count, { kind: 'chat', contextSize }));
  const ours: number[] = [];
  const left = { looping: 0, short: 0 };
  for (const prompt of prompts) {
    const setup = { target, contextSize, lookup: true };
    const { tokens, stats } = await engine.generate({
      setup,
      prompt,
      maxTokens: MAX_TOKENS,
      sampling: { temperature: 0 },
    });
    if (tokens.length < LEAST_TOKENS) left.short++;
    else if (loops(tokens)) left.looping++;
    else {
      ours.push(stats.tokensPerSecond);
      for (const { peer, speeds } of peers) {
        const { timings } = await peer.complete({
          prompt: tokenizer.encode(prompt),
          n_predict: MAX_TOKENS,
          temperature: 0,
        });
        speeds.push(decodeSpeed(timings));
      }
      console.error(
        `${name}: ${[ours, ...peers.map(({ speeds }) => speeds)].map((speeds) => round(speeds.at(-1) ?? 0))}`,
      );
    }
  }
  return [
    { model: name, prompts: prompts.length, 'left out, looping': left.looping, 'left out, short': left.short },
    ...peers.map(({ mode, speeds }) => ({
      model: name,
      stock: mode,
      'Carrel tokens/s': round(median(ours)),
      'stock tokens/s': round(median(speeds)),
      ...ratioOf(ours, speeds),
    })),
  ];
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: { prompts: { type: 'string', default: '6' }, models: { type: 'string', default: 'smollm2' } },
  });
  const rows: Row[] = [];
  for (const name of values.models.split(',')) rows.push(...(await compare(name as TestModel, Number(values.prompts))));
  return { rows };
}
