import { expect, onTestFinished, test, vi } from 'vitest';

test('a worker that does not answer is ended, and the next text gets a new one', async () => {
  const workers = [];
  class StandIn extends EventTarget {
    terminate = vi.fn();
    constructor() {
      super();
      workers.push(this);
    }
    postMessage({ text }) {
      if (text !== 'endless') this.onmessage({ data: { blocks: [text] } });
    }
  }
  vi.stubGlobal('Worker', StandIn);
  const { parseInWorker } = await import('./worker-client.ts');
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers().unstubAllGlobals());

  const stuck = parseInWorker({ text: 'endless', offset: 0 });
  vi.runAllTimers();
  expect(await stuck).toBeNull();
  expect(await parseInWorker({ text: 'short', offset: 0 })).toEqual({ blocks: ['short'] });
  expect(await parseInWorker({ text: 'short', offset: 200_000 })).toBeNull();
  vi.runAllTimers();
  expect(workers.map(({ terminate }) => terminate.mock.calls.length)).toEqual([1, 0]);
});
