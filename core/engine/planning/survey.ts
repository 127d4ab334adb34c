// Measures what the planner needs to know of this machine for these models.
import { hash } from 'node:crypto';
import { statSync } from 'node:fs';
import { totalmem } from 'node:os';
import { CarrelError } from '../../base/errors.ts';
import { TENSOR_TYPES, tensorBytes } from '../../gguf/format.ts';
import type { ModelFile } from '../../gguf/inspect.ts';
import { asCarrelError } from '../addon.ts';
import type { Runtime } from '../llama/runtime.ts';
import { availableRam } from './available-ram.ts';
import { measureFileSpeed } from './disk-speed.ts';
import {
  ATTENTION_KIND,
  BATCH_SIZES,
  type Curves,
  curveKey,
  type Kernel,
  type Machine,
  type MatrixKind,
} from './machine.ts';
import type { Measurements } from './measurements.ts';
import { allParts, type ModelShape } from './shape.ts';
import type { Footprint } from './types.ts';

/** Left for the system, the window and whatever the user opens next. */
const RAM_RESERVE = Math.max(700e6, 0.05 * totalmem());
/** Left for the driver, the display and the search models. */
const VRAM_RESERVE = 600e6;
const UPLOAD_SAMPLE_BYTES = 64e6;
/** A disk's speed changes with its fill and its load, far more than a processor's. */
const KEEP_DAYS = { disk: 1, processor: 30 };
/** Raise it when the addon's kernels change speed, so that they are timed again. */
const KERNELS_VERSION = 3;

export interface Survey {
  runtime: Runtime;
  measurements: Measurements;
  shapes: ModelShape[];
  useGpu: boolean;
  /** Held by the model that this plan would replace. */
  outgoing?: Pick<Footprint, 'gpu'>;
  again?: boolean;
  /** A model is at work, so nothing can be timed now. */
  isBusy?: boolean;
  signal: AbortSignal;
}

const unmeasured = (): Promise<never> => Promise.reject(new CarrelError('unmeasured', 'The machine is busy.'));

/** Changes with whatever makes timings stale. */
export function machineId({ cpuId, threads, gpuName, kernels }: Runtime): string {
  return hash('sha256', `${cpuId} ${threads} ${gpuName} ${kernels} ${KERNELS_VERSION}`).slice(0, 12);
}

/** The disk is left unmeasured, as if it were infinitely fast, until a plan turns out to need it. */
export async function surveyMachine(survey: Survey): Promise<Machine> {
  const { runtime, measurements, shapes, again, signal } = survey;
  const { addon, llama, gpuName, kernels, processBytes } = runtime;
  const measured = (what: string, measure: () => Promise<number[]>): Promise<number[]> => {
    signal.throwIfAborted();
    const time = survey.isBusy ? unmeasured : () => measure().catch(asCarrelError);
    return measurements.get(`${machineId(runtime)} ${what}`, KEEP_DAYS.processor, time, again);
  };
  const useGpu = survey.useGpu && gpuName !== undefined;

  const curves: Curves = {};
  for (const { kind, repackable } of [{ kind: ATTENTION_KIND, repackable: false }, ...shapes.flatMap(allParts)]) {
    for (const kernel of ['plain', repackable && 'repacked', useGpu && 'gpu'] as const) {
      if (!kernel) continue;
      const key = curveKey(kind, kernel);
      curves[key] ??= await measured(key, () => measureCurve(runtime, kind, kernel));
    }
  }

  let gpu: Machine['gpu'];
  if (useGpu) {
    const { free, unifiedSize } = await llama.getVramState();
    const [uploadMs = 1] = await measured('upload', async () => [await addon.timeUpload(UPLOAD_SAMPLE_BYTES)]);
    const bytes = Math.max(0, free + (survey.outgoing?.gpu ?? 0) - VRAM_RESERVE);
    gpu = {
      name: gpuName,
      bytes,
      unified: unifiedSize > 0,
      uploadBytesPerSecond: (1000 * UPLOAD_SAMPLE_BYTES) / uploadMs,
    };
  }
  // All that this process holds would be given up for the new plan.
  const ramBytes = (await availableRam(llama)) + process.memoryUsage.rss() - RAM_RESERVE;
  return {
    ramBytes,
    processBytes,
    diskBytesPerSecond: Number.POSITIVE_INFINITY,
    curves,
    gpu,
    hasOwnKernels: kernels !== 'none',
  };
}

export async function diskSpeedFor({ path }: ModelFile, { measurements, again, isBusy }: Survey): Promise<number> {
  const { dev, ino, size } = statSync(path);
  const measure = async (): Promise<number[]> => [(await measureFileSpeed(path, size)).bytesPerSecond];
  const [speed] = await measurements.get(
    `disk ${dev} ${ino} ${size}`,
    KEEP_DAYS.disk,
    isBusy ? unmeasured : measure,
    again,
  );
  return speed as number;
}

async function measureCurve({ addon }: Runtime, { type, columns }: MatrixKind, kernel: Kernel): Promise<number[]> {
  const rows = columns === 1024 ? 2048 : 4096;
  const times = await addon.timeMatrix({ type: TENSOR_TYPES[type].code, columns, rows }, kernel, BATCH_SIZES);
  // A batch never costs more than a larger one, so a figure that says so was disturbed.
  return Array.from(times, (_, index) => Math.min(...times.subarray(index)) / tensorBytes(type, [columns, rows]));
}
