import { mkdir, statfs } from 'node:fs/promises';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { statusOf } from '../../core/app/status.ts';
import { type Failure, toFailure } from '../../core/base/errors.ts';
import { resolvePaths } from '../../core/base/paths.ts';
import { formatSize } from '../../core/base/size.ts';
import { version } from '../../core/base/version.ts';
import { addonProblem } from '../../core/engine/addon.ts';
import { measureDiskSpeed } from '../../core/engine/planning/disk-speed.ts';
import { openStore } from '../../core/store/store.ts';
import type { JsonFlag } from '../flags.ts';
import { print, printJson, printTable } from '../terminal.ts';
import { passphrase, type RuntimeContext, withRuntime } from '../with-core.ts';

type Report = Awaited<ReturnType<typeof examine>>;

export function doctor({ json }: JsonFlag): Promise<void> {
  return withRuntime(async (context) => {
    const report = await examine(context);
    if (json) printJson(report);
    else printReport(report);
  });
}

/** A check that fails becomes a problem in the report, and the others go on. */
async function examine({ engine, models }: RuntimeContext) {
  const paths = resolvePaths();
  const failures: Failure[] = [];
  const check = async <Value>(work: () => Promise<Value>): Promise<Value | null> => {
    try {
      return await work();
    } catch (error) {
      failures.push(toFailure(error));
      return null;
    }
  };

  const store = await check(async () => {
    const { keySource, close } = await openStore({ home: paths.home, passphrase });
    close();
    return { keySource };
  });
  const backend = addonProblem() ? null : await check(() => engine.describe());
  const disk = await check(async () => {
    await mkdir(paths.models, { recursive: true });
    const { bavail, bsize } = await statfs(paths.models);
    return { ...(await measureDiskSpeed(paths.models)), freeBytes: bavail * bsize };
  });
  const known = (await check(async () => models.list())) ?? [];
  const missing = known.filter(({ starter, role, state }) => starter && role !== 'generate' && state !== 'ready');
  if (missing.length > 0) {
    const ids = missing.map(({ id }) => id).join(', ');
    const message = `Search models are not installed: ${ids}. Get each with: carrel models get MODEL`;
    failures.push({ code: 'model-missing', message });
  }
  if (!known.some(({ role, state }) => role === 'generate' && state === 'ready')) {
    failures.push({
      code: 'model-missing',
      message: 'No model that writes is installed. The first carrel ask gets one.',
    });
  }
  return {
    version: version(),
    hardware: {
      platform: `${process.platform} ${process.arch}`,
      cpu: cpus()[0]?.model.trim() ?? 'unknown',
      cores: availableParallelism(),
      memoryBytes: totalmem(),
      availableMemoryBytes: process.availableMemory(),
    },
    node: process.versions.node,
    engine: backend,
    disk,
    paths,
    store,
    models: known.filter(({ state }) => state === 'ready').map(({ id }) => id),
    problems: [...statusOf(store?.keySource).warnings, ...failures],
  };
}

function printReport({ hardware, engine, disk, paths, store, models, problems, ...report }: Report): void {
  const reads = disk?.direct ? 'direct reads' : 'cached reads';
  printTable([
    ['Carrel', `${report.version} on Node ${report.node}, ${hardware.platform}`],
    ['Processor', `${hardware.cpu}, ${hardware.cores} logical cores`],
    ['Memory', `${formatSize(hardware.availableMemoryBytes)} available of ${formatSize(hardware.memoryBytes)}`],
    [
      'Backend',
      engine
        ? `${engine.backend}, threads: ${engine.threads}, kernels: ${engine.kernels}, llama.cpp ${engine.llamaCpp}`
        : 'unavailable',
    ],
    ['Devices', engine?.devices.join(', ') || engine?.gpuProblem || 'none'],
    [
      'Disk',
      disk ? `${formatSize(disk.bytesPerSecond)}/s by ${reads}, ${formatSize(disk.freeBytes)} free` : 'unavailable',
    ],
    ['Data folder', paths.home],
    ['Model folder', paths.models],
    ['Key', store?.keySource ?? 'unavailable'],
    ['Models', models.join(', ') || 'none'],
  ]);
  print(problems.length > 0 ? '\nProblems:' : '\nNo problems were found.');
  for (const { message } of problems) print(`- ${message}`);
}
