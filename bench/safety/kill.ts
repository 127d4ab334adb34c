import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { audit } from './audit.ts';
import { pick, seeded } from './files.ts';
import { type Entry, Ledger } from './ledger.ts';
import type { Shift } from './victim.ts';

export interface KillOptions {
  folder: string;
  kills: number;
  seed: number;
  /** Without it, passages are indexed by keyword and quoted. */
  models?: string;
}

export interface KillResult {
  ledger: Ledger;
  imports: number;
  answers: number;
  faults: string[];
}

/** A random time after a random step, so that a slow machine is not always killed while it starts. */
interface Moment {
  after: Entry['type'];
  times: number;
  delayMs: number;
}

const LARGE_SHARE = 0.2;
const VERSIONS_PER_SHIFT = 10_000;
const PATIENCE_MS = 100_000;

async function workUntil(moment: Moment, shift: Shift, ledger: Ledger): Promise<void> {
  const child = spawn(process.execPath, [join(import.meta.dirname, 'victim.ts'), JSON.stringify(shift)], {
    env: {
      ...process.env,
      CARREL_KEYCHAIN: 'off',
      CARREL_THREADS: '1',
      NODE_COMPILE_CACHE: join(shift.files, '..', 'compiled'),
    },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let killed = false;
  const kill = (): void => {
    killed = child.kill('SIGKILL');
  };
  let timer = setTimeout(() => child.kill('SIGKILL'), PATIENCE_MS);
  let seen = 0;
  createInterface({ input: child.stdout }).on('line', (line) => {
    const entry: Entry = JSON.parse(line);
    ledger.record(entry);
    if (entry.type !== moment.after || ++seen !== moment.times) return;
    clearTimeout(timer);
    timer = setTimeout(kill, moment.delayMs);
  });
  await once(child, 'close');
  clearTimeout(timer);
  if (!killed) throw new Error(`Carrel ended or hung before it was killed. ${ledger.failures.at(-1)?.message ?? ''}`);
}

function drawMoment(random: () => number, large: boolean, withModels: boolean): Moment {
  if (large) return { after: 'adding', times: 2, delayMs: random() * 900 };
  if (withModels) return { after: pick(['added', 'writing'], random()), times: 1, delayMs: random() * 900 };
  const after = pick(['adding', 'added', 'added', 'added'] as const, random());
  return { after, times: 1 + Math.floor(random() * 3), delayMs: random() * 200 };
}

/** Kills Carrel again and again on one library, and audits the library after each kill. */
export async function killRepeatedly({ folder, kills, seed, models }: KillOptions): Promise<KillResult> {
  const [home, files] = [join(folder, 'home'), join(folder, 'files')];
  mkdirSync(files, { recursive: true });
  const random = seeded(seed);
  const ledger = new Ledger();
  const faults: string[] = [];
  for (let round = 1; round <= kills; round++) {
    const large = random() < LARGE_SHARE && !models;
    const shift = { home, files, large, models: models ?? join(folder, 'no-models') };
    const moment = drawMoment(random, large, models !== undefined);
    await workUntil(moment, { ...shift, seed: random(), firstVersion: round * VERSIONS_PER_SHIFT }, ledger);
    faults.push(...(await audit(home, ledger)).map((fault) => `After kill ${round}, ${fault}.`));
  }
  faults.push(...ledger.failures.map(({ message }) => message));
  return { ledger, imports: ledger.imports, answers: ledger.answers, faults };
}
