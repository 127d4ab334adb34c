// Imports and chats until it is killed. Each line that it prints is an entry for the ledger.
import { writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { openCarrel } from '../../core/app/carrel.ts';
import { call } from '../../core/app/testing/client.ts';
import { FILES, LARGE_FILE, pick, seeded } from './files.ts';
import { User } from './user.ts';

export interface Shift {
  home: string;
  models: string;
  files: string;
  seed: number;
  /** Above every version written before. */
  firstVersion: number;
  large: boolean;
}

const QUESTIONS = ['Which sign does the mill bear?', 'What is on the side of the ferry?', 'Where is the oak wheel?'];
const REMOVED_SHARE = 0.15;
const PAUSE_MS = 150;

const { home, models, files, seed, firstVersion, large }: Shift = JSON.parse(process.argv[2] as string);
const core = await openCarrel({ paths: { home, models } });
// Written at once, so that nothing the user was told dies with the process.
const user = new User(core, files, (entry) => void writeSync(1, `${JSON.stringify(entry)}\n`));
await call(core, 'settings.set', { target: 'starter-draft', draft: 'none', maxTokens: 12 });

async function keepImporting(random: () => number): Promise<never> {
  for (let version = firstVersion; ; version++) {
    const name = large && version === firstVersion + 1 ? LARGE_FILE : pick(FILES, random());
    if (version > firstVersion + 1 && random() < REMOVED_SHARE) await user.remove(name);
    else await user.add(name, version);
  }
}

async function keepAsking(random: () => number): Promise<never> {
  for (;;) {
    await user.ask(pick(QUESTIONS, random()), random() < 0.5);
    await sleep(random() * PAUSE_MS);
  }
}

await Promise.all([keepImporting(seeded(seed)), keepAsking(seeded(-seed - 1))]);
