import { basename } from 'node:path';
import { getLlama, type Llama, LlamaLogLevel } from 'node-llama-cpp';
import { inferenceThreads } from '../../threads.ts';
import { type Addon, loadAddon } from '../addon.ts';

export interface Runtime {
  addon: Addon;
  llama: Llama;
  threads: number;
}

let starting: Promise<Runtime> | undefined;

/** Has node-llama-cpp load the best build for this machine, and points the addon at the same libraries. */
export function runtime(): Promise<Runtime> {
  starting ??= start();
  return starting;
}

async function start(): Promise<Runtime> {
  const addon = loadAddon();
  const llama = await getLlama({ build: 'never', progressLogs: false, logLevel: LlamaLogLevel.disabled });
  const threads = inferenceThreads(llama.cpuMathCores);
  addon.bind(loadedLibraries(), threads);
  return { addon, llama, threads };
}

/** Their file names differ by backend and version, so the process is asked what it has loaded. */
function loadedLibraries(): string[] {
  Object.assign(process.report, { excludeNetwork: true });
  const { sharedObjects } = process.report.getReport() as { sharedObjects: string[] };
  return sharedObjects.filter((path) => /^(lib)?(llama|ggml|ggml-base)\./.test(basename(path)));
}
