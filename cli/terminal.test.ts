import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { neutralise, printJson, progress } from './terminal.ts';

test('escape sequences and text reordering lose their power, and ordinary text stays', () => {
  expect(neutralise('\x1b]0;title\x07\x9b2J\u202eabc\rX')).toBe('\ufffd]0;title\ufffd\ufffd2J\ufffdabc\ufffdX');
  expect(neutralise('größe\t书 👩‍🔬\r\nnext')).toBe('größe\t书 👩‍🔬\nnext');
});

test('a log gets no line of progress twice, and few of a long task', () => {
  vi.useFakeTimers();
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => {
    write.mockRestore();
    vi.useRealTimers();
  });
  for (let second = 0; second < 600; second++) {
    if (second < 300) progress(second % 2 ? 'Reading a' : 'Reading b');
    else progress('Converting', `${Math.floor((second - 300) / 3)}%`);
    vi.advanceTimersByTime(1000);
  }
  const lines = write.mock.calls.map(([line]) => line.trim());
  expect(lines).toEqual([
    'Reading b',
    'Reading a',
    ...[0, 3, 10, 23, 43, 63, 83].map((done) => `Converting: ${done}%`),
  ]);
});

test('JSON output is exact, on one line and free of control characters', () => {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  const unit = fc.constantFrom('\x1b', '\x7f', '\x85', '\x9b', '\u202e', '\u2028', '\r', '\n', '\\', 'é', '😀');
  const property = fc.property(fc.string({ unit }), (text) => {
    printJson({ text });
    const [line] = write.mock.lastCall;
    expect(line).toMatch(/^[^\p{Cc}\u202e\u2028]*\n$/u);
    expect(JSON.parse(line)).toEqual({ text });
  });
  fc.assert(property, { seed: 1 });
});
