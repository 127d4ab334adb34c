import { expect, onTestFinished, test, vi } from 'vitest';
import { Parser } from './parser.ts';

const parserEntry = new URL('./testing/parser-worker', import.meta.url);

function setUp(limits = {}) {
  const parser = new Parser({ parserEntry, ...limits });
  onTestFinished(() => parser.close());
  const defaults = { signal: new AbortController().signal, onProgress: () => {}, giveWay: async () => {} };
  return (name, options) => parser.parse({ name, bytes: Buffer.from('Otters.') }, { ...defaults, ...options });
}

test('a parser that crashes or outgrows its memory costs one file', async () => {
  const parse = setUp({ memoryLimitBytes: 400 * 2 ** 20 });
  await expect(parse('crashes.txt')).rejects.toMatchObject({ code: 'crashed' });
  await expect(parse('swells.txt')).rejects.toMatchObject({
    code: 'out-of-memory',
    message: expect.stringContaining('400 MB'),
  });
  expect((await parse('good.txt')).pages[0].text).toBe('Otters.');
});

test('the time limit starts over with each page and stands still while the parser gives way, but ends a hang', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const parse = setUp();
  const shares = [];
  const giveWay = async () => void vi.advanceTimersByTime(3_600_000);
  const onProgress = (share) => shares.push(share) < 4 && vi.advanceTimersByTime(140_000);
  expect((await parse('plods.txt', { giveWay, onProgress })).chunks).toHaveLength(1);
  expect(shares).toHaveLength(10);

  const timePasses = setInterval(() => vi.advanceTimersByTime(300_000), 50);
  onTestFinished(() => clearInterval(timePasses));
  await expect(parse('hangs.txt')).rejects.toMatchObject({ code: 'timed-out' });
});
