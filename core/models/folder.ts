// The model folder. A model is one subfolder with its GGUF files and a manifest, which is written last.
import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { readJson } from './json-file.ts';

const MANIFEST = 'carrel-model.json';
export const PARTIAL = '.partial';

const fileSchema = z.object({ name: z.string().refine((name) => name === basename(name)), bytes: z.int() });
const manifestSchema = z.object({
  id: z.string(),
  role: z.enum(['generate', 'embed', 'rerank', 'read']),
  repository: z.string().optional(),
  /** Of a quantised copy. `stamp` tells whether the original is still the same. */
  original: z
    .object({ stamp: z.string(), title: z.string(), licence: z.string().optional(), draft: z.string().optional() })
    .optional(),
  /** The file to load comes first. */
  files: z.tuple([fileSchema], fileSchema),
});
export type Manifest = z.infer<typeof manifestSchema>;

export interface Installed extends Manifest {
  path: string;
  bytes: number;
}

/** Ids ignore case, and hold no `--` and no `@`, so no two models share a name. */
export function folderName(id: string): string {
  return id.toLowerCase().replace('/', '--').replace(':', '@');
}

/** Where a model's download waits until it is whole. */
export function partialFolder(folder: string, id: string): string {
  return join(folder, PARTIAL, folderName(id));
}

/** Whether the model is here, whole or in part. */
export function hasTraces(folder: string, id: string): boolean {
  return existsSync(join(folder, folderName(id), MANIFEST)) || existsSync(partialFolder(folder, id));
}

export function findInstalled(folder: string, id: string): Promise<Installed | undefined> {
  return readInstalled(join(folder, folderName(id)));
}

export async function listInstalled(folder: string): Promise<Installed[]> {
  const names = await readdir(folder).catch(() => []);
  const models = await Promise.all(
    names.sort().map(async (name) => {
      const model = await readInstalled(join(folder, name));
      return model && folderName(model.id) === name ? [model] : [];
    }),
  );
  return models.flat();
}

/** A model whose files were deleted or cut short counts as absent, so that getting it again repairs it. */
async function readInstalled(home: string): Promise<Installed | undefined> {
  const manifest = await readManifest(home);
  if (!manifest) return undefined;
  for (const { name, bytes } of manifest.files) {
    const stats = await stat(join(home, name)).catch(() => undefined);
    if (stats?.size !== bytes) return undefined;
  }
  return toInstalled(home, manifest);
}

function toInstalled(home: string, manifest: Manifest): Installed {
  const bytes = manifest.files.reduce((sum, file) => sum + file.bytes, 0);
  return { ...manifest, path: join(home, manifest.files[0].name), bytes };
}

function readManifest(home: string): Promise<Manifest | undefined> {
  return readJson(join(home, MANIFEST), manifestSchema);
}

/** Moves the files from `staged` into the model's subfolder. The manifest comes last and makes the model appear. */
export async function publish(folder: string, staged: string, manifest: Manifest): Promise<Installed> {
  const home = join(folder, folderName(manifest.id));
  await mkdir(home, { recursive: true });
  await writeFile(join(staged, MANIFEST), `${JSON.stringify(manifest, null, 2)}\n`, { flush: true });
  for (const { name } of [...manifest.files, { name: MANIFEST }]) await rename(join(staged, name), join(home, name));
  return toInstalled(home, manifest);
}

/** Deletes only what Carrel wrote: the model folder may be one that the user keeps other files in. */
export async function uninstall(folder: string, id: string): Promise<void> {
  const home = join(folder, folderName(id));
  const manifest = await readManifest(home);
  if (manifest) {
    for (const { name } of [...manifest.files, { name: MANIFEST }]) await rm(join(home, name), { force: true });
    if ((await readdir(home)).length === 0) await rmdir(home);
  }
  await rm(partialFolder(folder, id), { recursive: true, force: true });
}
