// A quantised copy is a model of its own in the model folder, named NAME:TYPE. Its original is only read.
import { mkdir, rm, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { sizeOf } from '../../base/disk.ts';
import { modelStem } from '../../gguf/split.ts';
import type { WriteOptions } from '../../gguf/write.ts';
import type { ReadyModel } from '../describe.ts';
import { findInstalled, type Installed, partialFolder, publish } from '../folder.ts';
import { withoutLabel } from '../hub/quantizations.ts';
import { lockModel } from '../lock.ts';
import { quantizeFile } from './quantize.ts';
import type { QuantizationType } from './types.ts';

const MAX_NAME_LENGTH = 80;

/** Gives the copy that was made earlier, if the original is still the same. */
export async function makeCopy(
  folder: string,
  original: ReadyModel,
  type: QuantizationType,
  options: WriteOptions & { signal: AbortSignal },
): Promise<Installed> {
  const { id: from, title, licence, draft, role, path } = original;
  const stamp = `${from} ${original.bytes} ${(await stat(path)).mtimeMs}`;
  // Another original may have the same name, and its copy is never written over.
  for (let count = 1; ; count++) {
    const stem = `${nameOf(original)}${count > 1 ? `-${count}` : ''}`;
    const id = `${stem}:${type}`;
    const staged = partialFolder(folder, id);
    const unlock = await lockModel(folder, id, options.signal);
    try {
      const present = await findInstalled(folder, id);
      if (present?.original?.stamp === stamp) return present;
      if (present) continue;
      const name = `${stem}-${type}.gguf`;
      await mkdir(staged, { recursive: true });
      await quantizeFile({ name: title, source: path, target: join(staged, name), type }, options);
      const file = { name, bytes: await sizeOf(join(staged, name)) };
      return await publish(folder, staged, { id, role, files: [file], original: { stamp, title, licence, draft } });
    } finally {
      await rm(staged, { recursive: true, force: true }).finally(unlock);
    }
  }
}

/** In letters that are safe in an id and in a file's name. */
function nameOf({ id, path }: ReadyModel): string {
  const name = withoutLabel(id === path ? modelStem(basename(path)) : basename(id))
    .toLowerCase()
    .replace(/[^a-z\d.]+/g, '-')
    .slice(0, MAX_NAME_LENGTH)
    .replace(/^[.-]+|(-gguf)?[.-]*$/g, '');
  // `ollama:` begins the names of Ollama's own models.
  return name && name !== 'ollama' ? name : 'model';
}
