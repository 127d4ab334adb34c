// From a repository to an installed model: lock, download, convert, quantise, check, publish.
import { createHash } from 'node:crypto';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { basename, join, posix } from 'node:path';
import { requireFreeSpace, sizeOf } from '../base/disk.ts';
import { CarrelError } from '../base/errors.ts';
import { WorkerProcess } from '../base/worker/process.ts';
import { addonProblem } from '../engine/addon.ts';
import { roleOf } from '../gguf/compatibility.ts';
import type { StorageType } from '../gguf/encode.ts';
import { inspectModel } from '../gguf/inspect.ts';
import { requireConvertible } from './convert/convert.ts';
import type { ConverterMethods } from './convert/worker.ts';
import { findInstalled, type Installed, type Manifest, partialFolder, publish } from './folder.ts';
import { HubClient } from './hub/client.ts';
import { downloadFile } from './hub/download.ts';
import { type Selection, selectFiles } from './hub/select.ts';
import type { HubAccess } from './hub/settings.ts';
import { lockModel } from './lock.ts';
import type { HubReference } from './model-id.ts';
import { DOWNLOAD_NOTE, noteDownload } from './paused.ts';
import type { InstallStep } from './progress.ts';
import { quantizeFile } from './quantize/quantize.ts';
import type { QuantizationType } from './quantize/types.ts';

export interface InstallOptions extends HubAccess {
  folder: string;
  signal: AbortSignal;
  onProgress: (step: InstallStep, done: number, total: number) => void;
}

/** Of a 16-bit checkpoint's size: its 16-bit GGUF and the quantised file lie beside it for a while. */
const ROOM_TO_QUANTIZE = 1.35;

/** Asks for the first byte of the weights, because a gated repository lists its files to anyone. */
export async function probe(reference: HubReference, options: HubAccess & { signal: AbortSignal }): Promise<void> {
  await using hub = new HubClient(reference.repository, options);
  const weights = selectFiles(reference, await hub.listFiles()).files.at(-1);
  if (weights) await hub.readRange(weights, 0, 1);
}

export async function install(reference: HubReference, options: InstallOptions): Promise<Installed> {
  const { folder, signal } = options;
  const partial = partialFolder(folder, reference.id);
  const discardPartial = (): Promise<void> => rm(partial, { recursive: true, force: true });
  const unlock = await lockModel(folder, reference.id, signal);
  try {
    // Another process may have installed it while this one waited for the lock.
    const model = (await findInstalled(folder, reference.id)) ?? (await fetchAndPublish(reference, partial, options));
    await discardPartial();
    return model;
  } catch (error) {
    // An interrupted download is kept to be resumed. Files that are no usable model are not.
    if (error instanceof CarrelError && error.code.startsWith('model-') && error.code !== 'model-unknown')
      await discardPartial();
    throw error;
  } finally {
    unlock();
  }
}

async function fetchAndPublish(reference: HubReference, partial: string, options: InstallOptions): Promise<Installed> {
  const { id, repository } = reference;
  await using hub = new HubClient(repository, options);
  const selection = selectFiles(reference, await hub.listFiles());
  const staged = await stagingFolder(partial, selection);
  // Without the engine there is no quantiser, and the model is installed in its family's usual type.
  const type = addonProblem() ? undefined : reference.entry?.quantizeTo;
  await download(hub, id, selection, staged, type ? ROOM_TO_QUANTIZE : 0, options);
  const names =
    selection.format === 'gguf'
      ? selection.files.map(({ name }) => name)
      : [await (type ? convertAndQuantize(repository, staged, type, options) : convert(repository, staged, options))];
  const files = await Promise.all(names.map(async (name) => ({ name, bytes: await sizeOf(join(staged, name)) })));
  const role = roleOf(await inspectModel(join(staged, names[0] as string)));
  return await publish(options.folder, staged, { id, role, repository, files: files as Manifest['files'] });
}

/** Named after the files' digests, so that a download never resumes onto another version of them. */
async function stagingFolder(partial: string, { files }: Selection): Promise<string> {
  const version = createHash('sha256').update(JSON.stringify(files)).digest('hex').slice(0, 12);
  await mkdir(join(partial, version), { recursive: true });
  for (const name of await readdir(partial)) {
    if (name !== version && name !== DOWNLOAD_NOTE) await rm(join(partial, name), { recursive: true });
  }
  return join(partial, version);
}

async function download(
  hub: HubClient,
  id: string,
  { format, files }: Selection,
  staged: string,
  roomToWork: number,
  { onProgress }: InstallOptions,
): Promise<void> {
  const total = files.reduce((sum, { bytes }) => sum + bytes, 0);
  const present = await Promise.all(files.map(({ name }) => sizeOf(join(staged, name))));
  const arrived = (): number => present.reduce((sum, bytes) => sum + bytes, 0);
  await requireFreeSpace(staged, (1 + roomToWork) * total - arrived());
  await noteDownload(staged, id, files);
  for (const [index, file] of files.entries()) {
    await downloadFile(hub, file, join(staged, file.name), (bytes, checking) => {
      if (!checking) present[index] = bytes;
      onProgress(checking ? 'checking' : 'downloading', Math.min(total, arrived()), total);
    });
    if (format === 'safetensors' && file.name === 'config.json') await requireConvertible(hub.repository, staged);
  }
}

/** By way of 16 bits, so that the weights are rounded only once. Returns the name of the new file. */
async function convertAndQuantize(
  repository: string,
  staged: string,
  type: QuantizationType,
  options: InstallOptions,
): Promise<string> {
  const { signal, onProgress } = options;
  const name = posix.basename(repository);
  const [source, target] = [join(staged, `${name}.gguf`), join(staged, `${name}-${type}.gguf`)];
  try {
    await convert(repository, staged, options, 'BF16');
    await quantizeFile(
      { name, source, target, type },
      { signal, onProgress: (done, total) => onProgress('quantizing', done, total) },
    );
  } finally {
    await rm(source, { force: true });
  }
  return basename(target);
}

/** Returns the name of the new file. */
async function convert(
  repository: string,
  source: string,
  { signal, onProgress }: InstallOptions,
  storage?: StorageType,
): Promise<string> {
  const name = posix.basename(repository);
  const worker = new WorkerProcess<ConverterMethods>({
    label: `The conversion of ${repository}`,
    entry: new URL('./convert/worker', import.meta.url),
  });
  try {
    await worker.call(
      'convert',
      { name, source, target: join(source, `${name}.gguf`), storage },
      { signal, onEvent: ({ done, total }) => onProgress('converting', done, total) },
    );
  } finally {
    await worker.stop();
  }
  return `${name}.gguf`;
}
