import { cpus } from 'node:os';
import { getLlama, getLlamaGpuTypes, type Llama, LlamaLogLevel } from 'node-llama-cpp';
import { inferenceThreads } from '../../base/threads.ts';
import { TENSOR_TYPES } from '../../gguf/format.ts';
import type { TensorInfo } from '../../gguf/inspect.ts';
import { type Addon, loadAddon, type NativeMatrix } from '../addon.ts';
import { bindAddon, type Kernels } from '../kernels.ts';

export interface Runtime {
  addon: Addon;
  llama: Llama;
  threads: number;
  kernels: Kernels;
  /** Changes whenever the CPU's kernels, and so their weight layouts, might. */
  cpuId: string;
  gpuName?: string;
  /** Why a GPU whose driver is installed is not used. */
  gpuProblem?: string;
  /** This process before it loads a model. */
  processBytes: number;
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
  const kernels = bindAddon(threads);
  const cpuFeatures = /CPU : .*/.exec(llama.systemInfo)?.[0] ?? llama.systemInfo;
  const cpuId = [process.arch, cpus()[0]?.model, llama.llamaCppRelease.release, cpuFeatures].join(' ');
  const [gpuName] = await llama.getGpuDeviceNames();
  const [driver] = gpuName ? [] : (await getLlamaGpuTypes('supported')).filter(Boolean);
  const gpuProblem = driver ? `llama.cpp found no usable GPU behind the installed ${driver} driver.` : undefined;
  return { addon, llama, threads, kernels, cpuId, gpuName, gpuProblem, processBytes: process.memoryUsage.rss() };
}

export function matrixOf({ type, shape: [columns = 1, rows = 1] }: TensorInfo): NativeMatrix {
  return { type: TENSOR_TYPES[type].code, columns, rows };
}
