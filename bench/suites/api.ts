// Rounds of 200 requests against `carrel serve --api`. Fails if a request ends wrongly, or if memory grows.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { json } from 'node:stream/consumers';
import { parseArgs } from 'node:util';
import { packageRoot } from '../../core/base/paths.ts';
import { testModel } from '../../core/models/testing.ts';
import { sendCrowd } from '../api/crowd.ts';
import { formatTable, median, type Result, type Row, round } from '../report.ts';

const PROCESSES = ['core', 'engine', 'encoders'] as const;

/** Heaps and caches reach their working size in these. */
const WARM_UP_ROUNDS = 3;
/** Between the two halves of the other rounds. `live` is JavaScript's own memory, and `resident` all of it. */
const MOST_GROWTH_MB = { live: 2, resident: 12 };
const PROBE = new URL('../api/probe.ts', import.meta.url);

export default async function run(args: string[]): Promise<Result> {
  const { values } = parseArgs({ args, options: { rounds: { type: 'string', default: '13' } } });
  const rounds = Number(values.rounds);
  if (!Number.isInteger(rounds) || rounds < WARM_UP_ROUNDS + 2) {
    throw new Error(`--rounds takes a whole number from ${WARM_UP_ROUNDS + 2}.`);
  }
  await Promise.all((['smollm2', 'embedder'] as const).map(testModel));

  await using cleanUp = new AsyncDisposableStack();
  const home = mkdtempSync(join(tmpdir(), 'carrel-api-'));
  cleanUp.defer(() => rmSync(home, { recursive: true, force: true }));
  const server = spawn(process.execPath, [join(packageRoot, 'cli/main.ts'), 'serve', '--api'], {
    env: { ...process.env, CARREL_HOME: home, CARREL_KEYCHAIN: 'off', NODE_OPTIONS: `--expose-gc --import=${PROBE}` },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  cleanUp.defer(async () => void (server.kill() && (await exited)));
  const [line] = await Promise.race([once(createInterface(server.stdout), 'line'), exited]);
  if (typeof line !== 'string') throw new Error('carrel serve ended before it printed its address.');
  const { apiUrl, token } = JSON.parse(line);

  const rows: Row[] = [];
  const pids = new Set<number>();
  for (let number = 1; number <= rounds; number++) {
    console.error(`Round ${number} of ${rounds}…`);
    const began = performance.now();
    const row: Row = { round: number, ...(await sendCrowd(apiUrl, token)) };
    row.seconds = round((performance.now() - began) / 1000);
    for (const name of PROCESSES) {
      const usage = (await json(connect(join(home, `${name}.socket`)))) as NodeJS.MemoryUsage & { pid: number };
      pids.add(usage.pid);
      row[`${name} live MB`] = round((usage.heapUsed + usage.external) / 1e6);
      row[`${name} resident MB`] = round(usage.rss / 1e6);
    }
    rows.push(row);
  }
  if (pids.size > PROCESSES.length) throw new Error('A process was started again, which would hide its growth.');

  const half = Math.floor((rounds - WARM_UP_ROUNDS) / 2);
  const growth = PROCESSES.flatMap((name) =>
    Object.entries(MOST_GROWTH_MB).map(([kind, most]) => {
      const sizes = rows.slice(WARM_UP_ROUNDS).map((row) => Number(row[`${name} ${kind} MB`]));
      const grown = round(median(sizes.slice(-half)) - median(sizes.slice(0, half)));
      return { memory: `${name} ${kind}`, 'growth MB': grown, 'allowed MB': most };
    }),
  );
  const result = { rows: [...rows, ...growth] };
  if (growth.every((row) => row['growth MB'] <= row['allowed MB'])) return result;
  throw new Error(`Memory grew.\n${formatTable(result.rows)}`);
}
