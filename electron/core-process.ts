// The child process in which the desktop app's core runs.
import type { CoreEvent, RequestName } from '../core/app/api.ts';
import { openCarrel } from '../core/app/carrel.ts';
import type { Call } from '../core/base/worker/protocol.ts';
import { serve } from '../core/base/worker/serve.ts';
import { pack, unpack } from './wire.ts';

export type Report = CoreEvent | { type: 'started' };

let report: (message: Report) => void = () => {};
let opening: ReturnType<typeof openCarrel> | undefined;

/** A failure to open is the reply to the request that asked, and the next request tries again. */
async function open(): ReturnType<typeof openCarrel> {
  try {
    const core = await openCarrel({ passphrase: process.env.CARREL_PASSPHRASE || undefined });
    core.subscribe((event) => report(event));
    return core;
  } catch (error) {
    opening = undefined;
    throw error;
  }
}

const methods = {
  /** Never returns, so its failure tells the host that this process has ended. */
  watch(_input: null, { emit }: Call<string>): Promise<never> {
    report = (message) => emit(pack(message));
    report({ type: 'started' });
    return new Promise(() => {});
  },
  async request(packed: string): Promise<string> {
    const { name, input } = unpack<{ name: RequestName; input: never }>(packed);
    opening ??= open();
    return pack(await (await opening).request(name, input));
  },
  async close(_input: null): Promise<void> {
    await (await opening)?.close();
  },
};
export type CoreMethods = typeof methods;

serve(methods);
