// Prompt reading and plain decoding in RAM, beside llama-server at the better of its attention settings.
import { parseArgs } from 'node:util';
import { Engine } from '../../core/engine/engine.ts';
import { type TestModel, testModel, testModelsFolder } from '../../core/models/testing.ts';
import { decodeSpeed, Peer } from '../peer.ts';
import { tuningPrompts } from '../prompts.ts';
import { median, type Result, type Row, ratioOf, round } from '../report.ts';

const OUTPUT_TOKENS = 96;
const MEASURES = ['prompt', 'decode'] as const;
type Speeds = Record<(typeof MEASURES)[number], number>;

async function compare(name: TestModel, rounds: number): Promise<Row[]> {
  const target = await testModel(name);
  await using engine = new Engine(testModelsFolder);
  const { threads } = await engine.describe();
  await using flash = await Peer.start(target, threads, ['-c', '1024', '-fa', 'on']);
  await using noFlash = await Peer.start(target, threads, ['-c', '1024', '-fa', 'off']);

  const ours = async (raw: string): Promise<Speeds> => {
    const request = { setup: { target, contextSize: 1024 }, prompt: { raw }, maxTokens: OUTPUT_TOKENS };
    const { stats } = await engine.generate({ ...request, sampling: { temperature: 0 } });
    return {
      prompt: ((stats.promptTokens - stats.cachedTokens) * 1000) / stats.promptMs,
      decode: stats.tokensPerSecond,
    };
  };
  const stock =
    (peer: Peer) =>
    async (prompt: string): Promise<Speeds> => {
      const { timings } = await peer.complete({ prompt, n_predict: OUTPUT_TOKENS, temperature: 0, ignore_eos: true });
      return { prompt: (timings.prompt_n * 1000) / timings.prompt_ms, decode: decodeSpeed(timings) };
    };

  const contenders = [ours, stock(flash), stock(noFlash)].map((measure) => ({ measure, turns: [] as Speeds[] }));
  for (const prompt of tuningPrompts(rounds + 1, 1800)) {
    for (const { measure, turns } of contenders) turns.push(await measure(prompt));
  }
  return MEASURES.map((measure) => {
    // The first round warms up.
    const [carrel = [], ...peers] = contenders.map(({ turns }) => turns.slice(1).map((speeds) => speeds[measure]));
    const best = peers.reduce((a, b) => (median(b) > median(a) ? b : a));
    const speeds = { 'Carrel tokens/s': round(median(carrel)), 'stock tokens/s': round(median(best)) };
    return { model: name, measure, ...speeds, ...ratioOf(carrel, best) };
  });
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: { rounds: { type: 'string', default: '5' }, models: { type: 'string', default: 'gpt2,smollm2,gemma3' } },
  });
  const rows: Row[] = [];
  for (const name of values.models.split(',')) rows.push(...(await compare(name as TestModel, Number(values.rounds))));
  return { rows };
}
