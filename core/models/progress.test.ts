import { expect, test } from 'vitest';
import { progressReporter } from './progress.ts';

test('the rate is that of the last seconds, and leaves out what was checked or fetched before a restart', () => {
  let now = 0;
  const reports = [];
  const report = progressReporter(
    ({ progress }) => reports.push(progress),
    () => now,
  );
  const receive = (from, perSecond, seconds) => {
    for (let tick = 0; tick <= 100 * seconds; tick++, now += 10) {
      report('downloading', from + (tick * perSecond) / 100, 100_000);
    }
    return reports.at(-1);
  };

  report('checking', 50_000, 100_000);
  expect(reports).toEqual([{ done: 50_000, total: 100_000, checking: true }]);
  expect(receive(50_000, 1000, 2)).toMatchObject({ bytesPerSecond: 1000, secondsLeft: 48 });
  expect(reports).toHaveLength(22);
  expect(receive(52_000, 100, 20).bytesPerSecond).toBeCloseTo(100);
  expect(receive(0, 500, 0.5).bytesPerSecond).toBeUndefined();
});
