// From a setup to a plan: reads the headers, measures the machine, and looks after the side file.
import { CarrelError, toFailure } from '../base/errors.ts';
import { resolvePaths } from '../base/paths.ts';
import type { Call } from '../base/worker/protocol.ts';
import { draftMismatch, roleOf } from '../gguf/compatibility.ts';
import { TENSOR_TYPES } from '../gguf/format.ts';
import { inspectModel, type ModelFile } from '../gguf/inspect.ts';
import type { WeightSource } from './addon.ts';
import { type Conversions, converted, halved, lowBit } from './conversions.ts';
import { measurementsPath } from './folders.ts';
import type { LoadOptions } from './llama/model.ts';
import { matrixOf, runtime } from './llama/runtime.ts';
import { loadOptions, streamedToCpu } from './load-options.ts';
import { modelStamp } from './model-stamp.ts';
import { Experience } from './planning/experience.ts';
import { total } from './planning/memory.ts';
import { plan } from './planning/planner.ts';
import { type ModelShape, shapeOf } from './planning/shape.ts';
import { diskSpeedFor, machineId, surveyMachine } from './planning/survey.ts';
import { WaryMeasurements } from './planning/wary-measurements.ts';
import { SideFile } from './side-file.ts';
import type { EngineSetup, LoadEvent, Plan } from './types.ts';

export interface Header {
  file: ModelFile;
  shape: ModelShape;
  stamp: string;
}

/** Its `shape` is the one that it has in memory. */
export interface DraftHeader extends Header {
  conversions: Conversions;
}

export interface Prepared {
  target: Header;
  /** Absent when the plan uses none. */
  draft?: DraftHeader;
  plan: Plan;
  sideFile: SideFile;
  experience: Experience;
}

export interface PrepareOptions {
  /** Plan as if the side file were, or were not, in use. By default it is once the user has asked for it. */
  repacked?: boolean;
  measureAgain?: boolean;
  /** Fails with `unmeasured` where the machine would have to be timed. */
  isBusy?: boolean;
  /** The loaded plan, whose memory would be freed. */
  outgoing?: Plan;
  /** The loaded plan, whose weights are to stay where they are. */
  held?: Plan;
}

const modelsFolder = resolvePaths().models;
const measurements = new WaryMeasurements(measurementsPath(modelsFolder));
/** The last target and draft, so that planning is quick enough to follow a slider. */
let headers: Header[] = [];

async function headerOf(path: string): Promise<Header> {
  const known = headers.find(({ file, stamp }) => file.path === path && modelStamp(file) === stamp);
  if (known) return known;
  const file = await inspectModel(path);
  if (roleOf(file) !== 'generate') {
    throw new CarrelError('model-unsupported', `${file.name} is a search model and does not write text.`);
  }
  return { file, shape: await shapeHere(file), stamp: modelStamp(file) };
}

async function shapeHere(file: ModelFile): Promise<ModelShape> {
  const { addon } = await runtime();
  return shapeOf(file, (tensor) => addon.canRepack(matrixOf(tensor)));
}

async function asDraft(header: Header, isSelf: boolean, useGpu: boolean): Promise<DraftHeader> {
  const { file } = header;
  // With a GPU, llama.cpp keeps the embeddings and the head in different places, and they stay as they are.
  const conversions = isSelf ? lowBit(file, !useGpu) : useGpu ? new Map() : halved(file);
  const name = isSelf ? `${file.name} in 4 bits` : file.name;
  return { ...header, conversions, shape: await shapeHere({ ...converted(file, conversions), name }) };
}

export async function prepare(
  setup: EngineSetup,
  call: Call<LoadEvent>,
  options: PrepareOptions = {},
): Promise<Prepared> {
  const { weights, cache, decoding } = setup;
  const { held } = options;
  const wanted = held && !held.draft ? undefined : weights.draft;
  const target = await headerOf(weights.target);
  const other = wanted?.kind === 'model' ? await headerOf(wanted.path) : undefined;
  headers = other ? [target, other] : [target];
  const mismatch = other && draftMismatch(target.file, other.file);
  if (mismatch) throw new CarrelError('draft-mismatch', mismatch);

  const engine = await runtime();
  const useGpu = weights.device !== 'cpu' && held?.device !== 'cpu' && engine.gpuName !== undefined;
  if (useGpu) call.emit({ type: 'gpu' });
  const outgoing = { gpu: options.outgoing ? total(options.outgoing.memory, 'gpu') : 0 };
  const draftIsSelf = wanted?.kind === 'copy';
  const source = draftIsSelf ? target : other;
  const draft = source && (await asDraft(source, draftIsSelf, useGpu));
  const shapes = draft ? [target.shape, draft.shape] : [target.shape];
  const survey = {
    runtime: engine,
    measurements,
    shapes,
    useGpu,
    outgoing,
    again: options.measureAgain,
    isBusy: options.isBusy,
    signal: call.signal,
  };
  const machine = await surveyMachine(survey);

  // Free memory wavers, and what fitted a moment ago must not cause a reload.
  if (held) machine.ramBytes = Math.max(machine.ramBytes, held.available.ram);
  const sideFile = new SideFile(modelsFolder, target.file, engine);
  const pair = [machineId(engine), target.stamp, source?.stamp];
  const experience = new Experience(measurements, pair, draftIsSelf);
  if (options.measureAgain) experience.forget();
  const planWith = (repacked: boolean): Plan =>
    plan({
      target: target.shape,
      draft: draft?.shape,
      draftIsSelf,
      draftQuality: experience.draftQuality,
      draftIfFaster: wanted?.ifFaster && !held,
      lookup: decoding?.lookup,
      machine,
      wishes: { ...weights, ...cache, ...decoding },
      held,
      repacked,
    });
  const { enabled } = sideFile;
  const repacked = options.repacked ?? enabled;
  let chosen = planWith(repacked);
  if (chosen.diskBytesPerSecond !== undefined) {
    machine.diskBytesPerSecond = await diskSpeedFor(target.file, survey);
    chosen = planWith(repacked);
  }

  const withSideFile = repacked ? chosen : planWith(true);
  const bytes = sideFile.bytesFor(streamedToCpu(target.file, withSideFile));
  if (bytes > 0 || enabled) {
    const { expectedTokensPerSecond } = withSideFile;
    chosen.sideFile = { enabled, bytes, bytesOnDisk: await sideFile.bytesOnDisk(), expectedTokensPerSecond };
  }
  if (weights.device && weights.device !== 'cpu' && !useGpu && !held) {
    chosen.notes.unshift(`The CPU is used, because ${engine.gpuProblem ?? 'no GPU was found.'}`);
  }
  return {
    target,
    draft: chosen.draft === undefined ? undefined : draft,
    plan: experience.applyTo(chosen),
    sideFile,
    experience,
  };
}

const NEEDS_NO_SIDE_FILE = 'No side file is needed: these layers run as fast from the model’s own file.';

/** Whoever asks for a side file wants streamed layers on the fastest kernels, which most quantised types already are. */
export function withNothingToRepack({ target, plan: chosen }: Prepared): Plan {
  const streamed = streamedToCpu(target.file, chosen).flat();
  if (!streamed.some(({ type }) => TENSOR_TYPES[type].values > 1)) {
    throw new CarrelError('nothing-to-repack', 'This plan streams no weights that this CPU can repack.');
  }
  const { expectedTokensPerSecond, sideFile = { enabled: false, bytes: 0, bytesOnDisk: 0, expectedTokensPerSecond } } =
    chosen;
  return { ...chosen, sideFile, notes: [...chosen.notes, NEEDS_NO_SIDE_FILE] };
}

export function buildSideFile(
  { target, plan: chosen, sideFile }: Prepared,
  { signal, emit }: Call<LoadEvent>,
): Promise<Map<string, WeightSource>> {
  const onProgress = (done: number, total: number): void => emit({ type: 'repack', done, total });
  return sideFile.build(streamedToCpu(target.file, chosen), { signal, onProgress });
}

/** Brings the side file up to date, if there is one. Without it the model still runs, on a plan made for that. */
export async function prepareToLoad(
  setup: EngineSetup,
  call: Call<LoadEvent>,
): Promise<Prepared & { load: LoadOptions }> {
  let prepared = await prepare(setup, call);
  let repacked = new Map<string, WeightSource>();
  try {
    if (prepared.sideFile.enabled) repacked = await buildSideFile(prepared, call);
  } catch (error) {
    call.signal.throwIfAborted();
    prepared = await prepare(setup, call, { repacked: false });
    prepared.plan.notes.push(`The repacked side file is not used. ${toFailure(error).message}`);
  }
  return { ...prepared, load: loadOptions(prepared.target.file, prepared.plan, repacked) };
}
