// A library whose answers a stand-in server writes, so that a test chooses their text and their pace.
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import type { Step } from '../../core/app/api.ts';
import { openCarrel } from '../../core/app/carrel.ts';
import { ask, call } from '../../core/app/testing/client.ts';
import { LAST_EVENTS, type StandInServer, toDelta, toEvent } from '../../core/models/own-server/stand-in.ts';
import type { Keychain } from '../../core/store/keychain.ts';
import { openStore } from '../../core/store/store.ts';

const refuse = () => Promise.reject(new Error('There is no keychain.'));
const keychain: Keychain = { get: refuse, set: refuse, remove: refuse };

export const MILL = 'Harrow Mill was founded in 1821 by Edith Marsh. Its wheel is made of oak.';
export const QUESTION = 'Who founded Harrow Mill?';

/** Has a little of everything that Markdown offers. */
export const RICH_ANSWER = [
  'Harrow Mill was founded in **1821** by *Edith Marsh* [1]. Flour cost $5 and $10 a sack.',
  '## The wheel',
  '- Its wheel is made of `oak` [1].\n- It turns at \\(\\omega = v / r\\).\n  1. Slowly in summer\n  2. Fast in spring',
  '| Year | Sacks |\n| --- | ---: |\n| 1821 | 140 |\n| 1822 | 1,260 |',
  '\\[\nP = \\eta \\rho g \\int_0^H Q \\, dh + \\frac{\\vec{v}^2}{2}\n\\]',
  '```python\ndef power(a):\n    # In watts\n    return a[1] * 9.81, "W"\n```',
  '> Read [the ledger](https://mill.example/ledger) for more.',
].join('\n\n');

const toStep = (index: number): Step => ({
  drafted: 8,
  accepted: index % 4,
  emitted: (index % 4) + 1,
  draftMs: 12 + Math.sin(index),
  verifyMs: 80 + 9 * Math.cos(index),
  diskMs: 0,
  bytesRead: 0,
  choice: { drafters: ['model'], reason: 'pays', depth: 4, expectedTokens: 2.5 },
});

/**
 * Makes `folder`/home a library with one document and with `server` as its target.
 * Its one chat has `turns` turns, numbered from 1, which are copies of a real one.
 * Each has the statistics of `passes` made-up passes, as an answer by a local model would.
 */
export async function prepareLibrary(
  folder: string,
  server: StandInServer,
  { turns = 1, passes = 0 } = {},
): Promise<void> {
  const home = join(folder, 'home');
  const store = await openStore({ home, keychain });
  const core = await openCarrel({ paths: { home, models: join(folder, 'models') } });
  try {
    await call(core, 'server.set', { address: server.url });
    await call(core, 'settings.set', { target: 'server' });
    await call(core, 'library.upload', { name: 'mill.txt', bytes: Buffer.from(MILL) });
    server.reply = (response) => void response.end(toDelta({ content: RICH_ANSWER }) + LAST_EVENTS);
    const { id, chatId, failure } = await ask(core, { question: QUESTION });
    if (failure) throw new Error(failure.message);

    const steps = JSON.stringify(Array.from({ length: passes }, (_, index) => toStep(index)));
    store.db.prepare("UPDATE turns SET details = json_set(details, '$.stats.targetPasses', ?)").run(passes);
    const copy = store.db.prepare(
      `INSERT INTO turns (chat_id, parent_id, question, status, answer, details, owner_pid, heartbeat_at, created_at)
       SELECT chat_id, :parent, :question, status, :opening || answer, details, owner_pid, heartbeat_at, created_at
       FROM turns WHERE id = :id`,
    );
    store.db.transaction(() => {
      let parent = id;
      for (let number = 2; number <= turns; number++) {
        const opening = `This is answer ${number}.${' The river rose again that year.'.repeat(number % 17)}\n\n`;
        parent = Number(copy.run({ id, parent, question: `Question ${number}`, opening }).lastInsertRowid);
      }
      store.db.prepare('INSERT OR REPLACE INTO turn_steps SELECT id, ? FROM turns').run(steps);
      store.db.prepare('UPDATE chats SET current_turn_id = ? WHERE id = ?').run(parent, chatId);
    })();
  } finally {
    await core.close();
    store.close();
  }
}

export interface Reply {
  write(content: string): void;
  end(content?: string): void;
}

const YES = toEvent({
  choices: [
    {
      delta: {},
      logprobs: {
        content: [
          {
            top_logprobs: [
              { token: 'Yes', logprob: 0 },
              { token: 'No', logprob: -9 },
            ],
          },
        ],
      },
    },
  ],
});

/** Resolves when the server is next asked for an answer. Asked whether the passages hold that, it says yes. */
export async function nextReply(server: StandInServer): Promise<Reply> {
  const response = await new Promise<ServerResponse>((resolve) => {
    server.reply = (each) =>
      server.requests.at(-1)?.body.includes('top_logprobs') ? each.end(YES + LAST_EVENTS) : resolve(each);
  });
  return {
    write: (content) => void response.write(toDelta({ content })),
    end: (content = '') => void response.end(toDelta({ content }) + LAST_EVENTS),
  };
}
