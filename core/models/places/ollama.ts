// Ollama's store: `manifests/HOST/OWNER/NAME/TAG` lists layers, each a file in `blobs/` that is named by its digest.
import { glob } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { z } from 'zod';
import { readJson } from '../json-file.ts';

const PREFIX = 'ollama:';
const MODEL_LAYER = 'application/vnd.ollama.image.model';
const manifestSchema = z.object({ layers: z.array(z.object({ mediaType: z.string(), digest: z.string() })) });

export const isOllamaName = (id: string): boolean => id.startsWith(PREFIX);

/** As in Ollama, a name without a tag means `latest`. */
export function ollamaId(name: string): string {
  const bare = isOllamaName(name) ? name.slice(PREFIX.length) : name;
  return `${PREFIX}${bare}${/:[^/]*$/.test(bare) ? '' : ':latest'}`;
}

/** Each model's file, under the name that `ollama list` shows. */
export async function ollamaModels(store: string): Promise<{ path: string; name: string }[]> {
  const manifests = join(store, 'manifests');
  const models = [];
  for (const entry of (await Array.fromAsync(glob('*/*/*/*', { cwd: manifests }))).sort()) {
    const manifest = await readJson(join(manifests, entry), manifestSchema);
    const digest = manifest?.layers.find(({ mediaType }) => mediaType === MODEL_LAYER)?.digest;
    if (!digest || !/^sha256:[0-9a-f]{64}$/.test(digest)) continue;
    const [host, owner, model, tag] = entry.split(sep);
    const name = `${host}/${owner}/${model}:${tag}`.replace(/^registry\.ollama\.ai\/(library\/)?/, '');
    models.push({ path: join(store, 'blobs', digest.replace(':', '-')), name });
  }
  return models;
}
