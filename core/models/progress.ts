import type { ModelInfo, ModelProgress } from './types.ts';

export type InstallStep = 'checking' | 'downloading' | 'converting' | 'quantizing';

const REPORT_INTERVAL_MS = 100;
/** The rate is that of the last so long, and is not given before the shorter time has passed. */
const RATE_SPAN_MS = { least: 1000, most: 8000 };

/** Thins a flood of byte counts to a few reports a second, and adds the rate and the time left. */
export function progressReporter(
  report: (change: Pick<ModelInfo, 'state' | 'progress'>) => void,
  now = (): number => performance.now(),
): (step: InstallStep, done: number, total: number) => void {
  let current: InstallStep | undefined;
  let samples: { at: number; done: number }[] = [];
  return (step, done, total) => {
    const at = now();
    const last = samples.at(-1);
    // A download that starts a file again goes backwards.
    if (step !== current || !last || done < last.done) samples = [];
    else if (at - last.at < REPORT_INTERVAL_MS && (done < total || done === last.done)) return;
    current = step;
    samples = [...samples.filter((sample) => at - sample.at <= RATE_SPAN_MS.most), { at, done }];

    const progress: ModelProgress = { done, total };
    const [first = { at, done }] = samples;
    if (step === 'checking') progress.checking = true;
    if (step === 'quantizing') progress.quantizing = true;
    if (step !== 'checking' && at - first.at >= RATE_SPAN_MS.least && done > first.done) {
      progress.bytesPerSecond = (1000 * (done - first.done)) / (at - first.at);
      progress.secondsLeft = (total - done) / progress.bytesPerSecond;
    }
    report({ state: step === 'checking' || step === 'downloading' ? 'downloading' : 'converting', progress });
  };
}
