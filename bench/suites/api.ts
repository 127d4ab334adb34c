// Rounds of 200 requests against `carrel serve --api`. Fails if a request ends wrongly, or if memory grows.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { testModel } from '../../core/models/testing.ts';
import { packageRoot } from '../../core/paths.ts';
import { sendCrowd } from '../api/crowd.ts';
import { formatTable, median, type Result, round } from '../report.ts';

const PROCESSES = ['core', 'engine', 'encoders'] as const;
type Memory = Record<(typeof PROCESSES)[number], number>;

/** Heaps and caches reach their working size in these. */
const WARM_UP_ROUNDS = 3;
/** Between the two halves of the other rounds. Garbage that is not yet collected accounts for some. */
const MOST_GROWTH_MB = 16;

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
    env: { ...process.env, CARREL_HOME: home, CARREL_KEYCHAIN: 'off' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  cleanUp.defer(async () => void (server.kill() && (await exited)));
  const [line] = await Promise.race([once(createInterface(server.stdout), 'line'), exited]);
  if (typeof line !== 'string') throw new Error('carrel serve ended before it printed its address.');
  const { apiUrl, token } = JSON.parse(line);

  const rows = [];
  const memories: Memory[] = [];
  for (let number = 1; number <= rounds; number++) {
    console.error(`Round ${number} of ${rounds}…`);
    const began = performance.now();
    const outcome = await sendCrowd(apiUrl, token);
    const seconds = round((performance.now() - began) / 1000);
    const memory = residentMegabytes(server.pid as number);
    memories.push(memory);
    rows.push({
      round: number,
      ...outcome,
      seconds,
      ...Object.fromEntries(PROCESSES.map((name) => [`${name} MB`, memory[name]])),
    });
  }

  const warm = memories.slice(WARM_UP_ROUNDS);
  const half = Math.floor(warm.length / 2);
  const growth = PROCESSES.map((name) => {
    const sizes = warm.map((memory) => memory[name]);
    return { process: name, 'growth MB': median(sizes.slice(-half)) - median(sizes.slice(0, half)) };
  });
  const result = { rows: [...rows, ...growth] };
  if (growth.every((row) => row['growth MB'] <= MOST_GROWTH_MB)) return result;
  throw new Error(`Memory grew.\n${formatTable(result.rows)}`);
}

function residentMegabytes(corePid: number): Memory {
  const processes = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,rss=,args='], { encoding: 'utf8' })
    .split('\n')
    .map((row) => row.trim().split(/\s+/))
    .map(([pid, parent, kibibytes, ...args]) => ({ pid, parent, kibibytes, command: args.join(' ') }));
  const sizeOf = (name: keyof Memory): number => {
    const found = processes.find(({ pid, parent, command }) =>
      name === 'core' ? Number(pid) === corePid : Number(parent) === corePid && command.includes(`/${name}/worker`),
    );
    if (!found) throw new Error(`The ${name} process is not running.`);
    return Math.round((Number(found.kibibytes) * 1024) / 1e6);
  };
  return { core: sizeOf('core'), engine: sizeOf('engine'), encoders: sizeOf('encoders') };
}
