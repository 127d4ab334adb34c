// From Enter to the first token, through the requests that the window sends.
import { cpSync } from 'node:fs';
import { mkdtempDisposable } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { plainText } from '../../core/answer/cite/citations.ts';
import type { Input, Turn } from '../../core/app/api.ts';
import { type Carrel, openCarrel } from '../../core/app/carrel.ts';
import { ask, call } from '../../core/app/testing/client.ts';
import { containsGold } from '../../core/learning/grading.ts';
import { mean } from '../../core/learning/maths.ts';
import { testModelsFolder } from '../../core/models/testing.ts';
import { chatCases } from '../chat-answers/cases.ts';
import { evenSample } from '../datasets.ts';
import { benchModel } from '../models/named.ts';
import { tuningPrompts } from '../prompts.ts';
import { median, type Result, type Row, ratioOf, round } from '../report.ts';

/** 40 words a minute. Enter is one more keystroke. */
const KEYSTROKE_MS = 300;
const MODEL = 'smollm2-1.7b';

async function open(home: string, settings: Input<'settings.set'>): Promise<Carrel & AsyncDisposable> {
  const core = await openCarrel({ paths: { home, models: testModelsFolder } });
  await call(core, 'settings.set', { target: MODEL, temperature: 0, ...settings });
  return { ...core, [Symbol.asyncDispose]: core.close };
}

/** The wait is that for the model's first token, or for the end of an answer that has none. */
async function timed(core: Carrel, input: Input<'chats.ask'>): Promise<{ ms: number; turn: Turn }> {
  const began = performance.now();
  let first: number | undefined;
  const unsubscribe = core.subscribe((event) => {
    if (event.type === 'answer' && event.event.type === 'phase' && event.event.phase.name === 'decode')
      first ??= performance.now();
  });
  const turn = await ask(core, input).finally(unsubscribe);
  if (turn.failure) throw new Error(turn.failure.message);
  return { ms: (first ?? performance.now()) - began, turn };
}

async function type(core: Carrel, chatId: number | undefined, question: string): Promise<void> {
  for (let length = 1; length <= question.length; length++) {
    await call(core, 'chats.typing', { chatId, question: question.slice(0, length) });
    await sleep(KEYSTROKE_MS);
  }
}

const compared = (measure: string, slow: number[], quick: number[]): Row => ({
  measure,
  'ms without': round(median(slow)),
  'ms with': round(median(quick)),
  ...ratioOf(slow, quick),
});

async function typed(home: string, count: number, split: 'train' | 'test'): Promise<Row[]> {
  const all = chatCases(split).filter(({ set, answers }) => set === 'documents' && answers.length > 0);
  const cases = evenSample(all, count);
  cpSync((await cases[0]?.home()) ?? '', home, { recursive: true });
  await using core = await open(home, { maxTokens: 48 });
  const ways = { pasted: [] as { ms: number; turn: Turn }[], typed: [] as { ms: number; turn: Turn }[] };
  await timed(core, { question: all.find((each) => !cases.includes(each))?.question ?? 'What is this?' });
  for (const { question } of cases) {
    for (const way of ['pasted', 'typed'] as const) {
      await call(core, 'chats.typing', { question: '' });
      await idle();
      if (way === 'typed') await type(core, undefined, question);
      const outcome = await timed(core, { question });
      ways[way].push(outcome);
      // That also empties the model's caches, so neither way gains from the other.
      await call(core, 'chats.remove', { chatId: outcome.turn.chatId });
      const { stats, text } = outcome.turn.answer;
      console.error(way, Math.round(outcome.ms), `${stats?.cachedTokens} of ${stats?.promptTokens}`, question, text);
    }
  }
  const right = (outcomes: { turn: Turn }[]): number =>
    outcomes.filter(({ turn }, at) => containsGold(plainText(turn.answer), cases[at]?.answers ?? [])).length;
  const [pasted = [], keyed = []] = Object.values(ways).map((outcomes) => outcomes.map(({ ms }) => ms));
  return [
    compared('typed, beside pasted', pasted, keyed),
    { questions: cases.length, 'right, pasted': right(ways.pasted), 'right, typed': right(ways.typed) },
  ];
}

async function back(home: string): Promise<Row[]> {
  const settings = { sources: 'none', maxTokens: 8 } as const;
  const times = { anew: [] as number[], afterAnother: [] as number[], afterRestart: [] as number[] };
  const chats: number[] = [];
  {
    await using core = await open(home, settings);
    await timed(core, { question: 'Hello.' });
    for (const text of tuningPrompts(2, 8300)) {
      const { ms, turn } = await timed(core, { question: `${text}\n\nWhat is this about?` });
      console.error(`A chat of ${turn.answer.stats?.promptTokens} tokens`);
      times.anew.push(ms);
      chats.push(turn.chatId);
    }
    for (const chatId of chats) times.afterAnother.push((await timed(core, { chatId, question: 'Who is named?' })).ms);
  }
  await using core = await open(home, settings);
  await timed(core, { question: 'Hello.' });
  for (const chatId of chats) times.afterRestart.push((await timed(core, { chatId, question: 'And where?' })).ms);
  return [
    compared('back in a chat after another', times.anew, times.afterAnother),
    compared('back after a restart', times.anew, times.afterRestart),
  ];
}

/** Each question is pasted after a pause for reading the last answer. Turns 24 to 36 take in a cut. */
async function full(home: string): Promise<Row[]> {
  await using core = await open(home, { sources: 'none', maxTokens: 12, contextSize: 2048 });
  const waits: number[] = [];
  let chatId: number | undefined;
  for (const [index, text] of tuningPrompts(36, 200).entries()) {
    await call(core, 'chats.typing', { chatId, question: '' });
    await idle();
    const { ms, turn } = await timed(core, { chatId, question: `Say what this is about: ${text}` });
    console.error(index + 1, Math.round(ms), turn.answer.stats?.cachedTokens, turn.answer.stats?.promptTokens);
    chatId = turn.chatId;
    waits.push(ms);
  }
  const [early, late] = [mean(waits.slice(1, 5)), mean(waits.slice(23))];
  return [{ 'turns 2 to 5, ms': round(early), 'turns 24 to 36, ms': round(late), ratio: round(late / early) }];
}

const LONGEST_PAUSE_MS = 8000;

/** Waits until the machine is at rest, but no longer than a person takes to read an answer and ask again. */
async function idle(): Promise<void> {
  const busyMs = (): number => cpus().reduce((sum, { times }) => sum + times.user + times.sys, 0);
  for (let waited = 0; waited < LONGEST_PAUSE_MS; waited += 250) {
    const before = busyMs();
    await sleep(250);
    if (waited > 0 && busyMs() - before < 100) return;
  }
}

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({
    args,
    options: { only: { type: 'string' }, questions: { type: 'string', default: '12' }, train: { type: 'boolean' } },
  });
  await benchModel(MODEL);
  const rows: Row[] = [];
  for (const part of [typed, back, full]) {
    if (!(values.only ?? part.name).split(',').includes(part.name)) continue;
    await using home = await mkdtempDisposable(join(tmpdir(), 'carrel-first-'));
    rows.push(...(await part(home.path, Number(values.questions), values.train ? 'train' : 'test')));
  }
  return { rows };
}
