// The core as a script uses it: failures are thrown, and a question waits for its answer.

import { CarrelError } from '../../base/errors.ts';
import type { Connection, Input, Replies, RequestName, Turn } from '../api.ts';

export async function call<Name extends RequestName>(
  core: Connection,
  name: Name,
  input = {} as Input<Name>,
): Promise<Replies[Name]> {
  const outcome = await core.request(name, input);
  if (!outcome.ok) throw new CarrelError(outcome.failure.code, outcome.failure.message);
  return outcome.value;
}

/** Resolves with the ended turn. */
export async function ask(core: Connection, input: Input<'chats.ask'>, onStored?: (turn: Turn) => void): Promise<Turn> {
  const stored = await call(core, 'chats.ask', input);
  onStored?.(stored);
  return new Promise((resolve) => {
    const unsubscribe = core.subscribe((event) => {
      if (event.type !== 'turn' || event.turn.id !== stored.id) return;
      unsubscribe();
      resolve(event.turn);
    });
  });
}
