// Counts the tasks of 50 ms or more on the window's thread in a long chat, and times the start of the window.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import type { Browser, Page } from '@playwright/test';
import { ensureRenderer } from '../../build/bundles.ts';
import { type StandInServer, startServer } from '../../core/models/own-server/stand-in.ts';
import { launchChromium, startInBrowser } from '../../e2e/support/hosts.ts';
import { nextReply, prepareLibrary, QUESTION, RICH_ANSWER } from '../../e2e/support/scripted.ts';
import { median, type Result, round } from '../report.ts';
import { block, PROBE, scroll, type Watched, watch, whenUsable } from '../window/probe.ts';

const CONTROL_MS = 80;
const STREAMED = Array(8).fill(RICH_ANSWER).join('\n\n');
const TOKEN_MS = 10;

/** Opens the page in a fresh context, with the probe in it from its first script on. */
function withProbe(browser: Browser): Browser {
  const newContext: Browser['newContext'] = async (options) => {
    const context = await browser.newContext(options);
    await context.addInitScript(PROBE);
    return context;
  };
  return Object.create(browser, { newContext: { value: newContext } });
}

async function stream(page: Page, server: StandInServer): Promise<void> {
  const asked = nextReply(server);
  await page.locator('textarea[aria-label="Question"]').fill(QUESTION);
  await page.keyboard.press('Enter');
  const reply = await asked;
  for (const token of STREAMED.match(/.{1,4}/gs) ?? []) {
    reply.write(token);
    await sleep(TOKEN_MS);
  }
  reply.end();
  await page.locator('article[aria-busy="true"]').waitFor({ state: 'detached' });
  await page.locator('article').last().locator('table').nth(7).waitFor();
}

async function exerciseChat(page: Page, server: StandInServer): Promise<Watched[]> {
  const control = await watch(page, `Control: a task of ${CONTROL_MS} ms`, () => block(page, CONTROL_MS));
  if (control.longTasks.length === 0) throw new Error('This browser does not report long tasks.');
  const chat = await page.getByRole('list', { name: 'Chats' }).getByRole('button').first().elementHandle();
  const height = () => page.evaluate<number>("document.querySelector('.transcript').scrollHeight");
  return [
    control,
    await watch(page, 'Open the chat', async () => {
      await chat?.click();
      await page.locator('article').last().locator('math').first().waitFor({ state: 'attached' });
    }),
    await watch(page, 'Scroll, 120 px a frame', () => scroll(page, -120, 300)),
    await watch(page, 'Drag through all of it', async () => scroll(page, -(await height()) / 100, 100)),
    await watch(page, `Stream ${Math.ceil(STREAMED.length / 4)} tokens`, () => stream(page, server)),
  ];
}

export default async function run(args: string[]): Promise<Result> {
  const number = (preset: number) => ({ type: 'string', default: String(preset) }) as const;
  const { values } = parseArgs({ args, options: { turns: number(1000), passes: number(100), runs: number(5) } });
  const [turns, passes, runs] = [Number(values.turns), Number(values.passes), Number(values.runs)];
  if (![turns, passes, runs].every((value) => Number.isInteger(value) && value > 0)) {
    throw new Error('--turns, --passes and --runs take whole numbers above 0.');
  }

  await ensureRenderer(console.error);
  const folder = mkdtempSync(join(tmpdir(), 'carrel-window-'));
  await using cleanup = new AsyncDisposableStack();
  cleanup.defer(() => rmSync(folder, { recursive: true, force: true }));
  const server = cleanup.use(await startServer());
  const browser = cleanup.use(await launchChromium());
  await prepareLibrary(folder, server, { turns, passes });
  const env = {
    ...(process.env as Record<string, string>),
    CARREL_HOME: join(folder, 'home'),
    CARREL_MODELS: join(folder, 'models'),
    CARREL_KEYCHAIN: 'off',
    HF_HUB_OFFLINE: '1',
  };

  const starts: { launch: number; page: number }[] = [];
  const rounds: Watched[][] = [];
  for (let index = 0; index < runs; index++) {
    console.error(`Run ${index + 1} of ${runs}…`);
    const began = Date.now();
    const { page, close } = await startInBrowser(withProbe(browser), env);
    try {
      const [origin, usableAt] = await whenUsable(page);
      starts.push({ launch: origin + usableAt - began, page: usableAt });
      rounds.push(await exerciseChat(page, server));
    } finally {
      await close();
    }
  }

  const spread = (all: number[]) => `${round(median(all))} (${round(Math.min(...all))} to ${round(Math.max(...all))})`;
  const activities = [...Map.groupBy(rounds.flat(), ({ activity }) => activity)].map(([activity, all]) => ({
    activity,
    'long tasks': spread(all.map(({ longTasks }) => longTasks.length)),
    'longest, ms': Math.max(0, ...all.flatMap(({ longTasks }) => longTasks)) || 'none',
    'turns drawn': Math.max(...all.map(({ turnsDrawn }) => turnsDrawn)),
  }));
  const start = (from: string, key: 'launch' | 'page') => ({
    'question field ready, from': from,
    ms: spread(starts.map((times) => times[key])),
  });
  return {
    rows: [...activities, start('the launch of the core', 'launch'), start('the request for the page', 'page')],
  };
}
