import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { roleOf } from '../gguf/compatibility.ts';
import { inspectModel } from '../gguf/inspect.ts';
import { splitParts } from '../gguf/split.ts';
import { CATALOGUE } from './catalogue.ts';
import type { Installed } from './folder.ts';
import type { CopyReference, HubReference } from './model-id.ts';
import type { ModelInfo } from './types.ts';

export type ReadyModel = ModelInfo & { path: string };

export function describeAbsent(reference: HubReference | CopyReference): ModelInfo {
  const { id, kind } = reference;
  const entry = kind === 'hub' && reference.entry;
  if (!entry) return { id, title: id, origin: kind, role: 'generate', starter: false, state: 'absent' };
  const { title, description, role, starter, licence, bytes, draft, chat } = entry;
  const sizes = { bytes, downloadBytes: bytes };
  return {
    id,
    title,
    origin: 'catalogue',
    description,
    role,
    starter,
    chat,
    licence,
    ...sizes,
    draft,
    state: 'absent',
  };
}

export function describeInstalled({ id, role, bytes, path, repository = '', original }: Installed): ReadyModel {
  const ready = { role, bytes, path, state: 'ready' } as const;
  if (!original) {
    const entry = CATALOGUE.find((each) => each.id === id);
    return { ...describeAbsent({ kind: 'hub', id, repository, entry }), ...ready };
  }
  const { title, licence, draft } = original;
  return { ...describeAbsent({ kind: 'copy', id }), description: `Made from ${title}.`, licence, draft, ...ready };
}

export async function describeFile(path: string): Promise<ReadyModel> {
  const model = await inspectModel(path);
  const { name: title, bytes } = model;
  return { ...describeAbsentFile(model.path), title, role: roleOf(model), bytes, state: 'ready', path: model.path };
}

export function describeAbsentFile(path: string): ModelInfo {
  return { id: path, title: basename(path), origin: 'file', role: 'generate', starter: false, state: 'absent' };
}

/** The GGUF files that the user put straight into the model folder. */
export async function describeLooseFiles(folder: string): Promise<ModelInfo[]> {
  const names = (await readdir(folder).catch(() => [])).filter((name) => /^[^.].*\.gguf$/i.test(name)).sort();
  const models: ModelInfo[] = [];
  for (const name of new Set(names.map((each) => splitParts(each)[0] ?? each))) {
    const id = join(folder, name);
    const failed = ({ message }: Error): ModelInfo => ({ ...describeAbsentFile(id), state: 'failed', error: message });
    models.push(await describeFile(id).catch(failed));
  }
  return models;
}
