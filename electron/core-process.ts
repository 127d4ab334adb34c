// The child process in which the desktop app's core runs.
import type { CoreEvent, RequestName } from '../core/api.ts';
import { openCarrel } from '../core/carrel.ts';
import type { Call } from '../core/worker/protocol.ts';
import { serve } from '../core/worker/serve.ts';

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
  watch(_input: null, { emit }: Call<Report>): Promise<never> {
    report = emit;
    report({ type: 'started' });
    return new Promise(() => {});
  },
  async request({ name, input }: { name: RequestName; input: unknown }) {
    opening ??= open();
    return (await opening).request(name, input as never);
  },
  async close(_input: null): Promise<void> {
    await (await opening)?.close();
  },
};
export type CoreMethods = typeof methods;

serve(methods);
