import { cpus } from 'node:os';
import { Measurements } from './measurements.ts';

/** Of all cores together. Inference threads wait for each other, so one that is held up slows them all. */
const MOST_FOREIGN_LOAD = 0.15;
const KEEP_DISTURBED_DAYS = 1 / 24;

/** Milliseconds so far, of all cores together, and those of them that other processes used. */
function processorTime(): { all: number; foreign: number } {
  let [all, idle] = [0, 0];
  for (const { times } of cpus()) {
    all += times.user + times.nice + times.sys + times.irq + times.idle;
    idle += times.idle;
  }
  const { user, system } = process.cpuUsage();
  return { all, foreign: all - idle - (user + system) / 1000 };
}

/** A timing taken on a busy computer can be ten times too slow. It is used, but soon taken again. */
export class WaryMeasurements extends Measurements {
  readonly #time: typeof processorTime;

  constructor(path: string, time = processorTime) {
    super(path);
    this.#time = time;
  }

  override async get(
    key: string,
    keepDays: number,
    measure: () => Promise<number[]>,
    again = false,
  ): Promise<number[]> {
    let disturbed = false;
    const watched = async (): Promise<number[]> => {
      const before = this.#time();
      const values = await measure();
      const after = this.#time();
      disturbed = after.foreign - before.foreign > MOST_FOREIGN_LOAD * (after.all - before.all);
      return values;
    };
    const values = await super.get(key, keepDays, watched, again);
    return disturbed ? super.get(key, KEEP_DISTURBED_DAYS, async () => values, true) : values;
  }
}
