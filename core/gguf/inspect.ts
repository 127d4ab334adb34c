import { open, stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { CarrelError } from '../base/errors.ts';
import { type GgufHeader, readGguf, type TensorInfo } from './read.ts';
import { splitParts } from './split.ts';

export type { TensorInfo };

export interface ModelFile {
  /** Absolute. For a split model, its first part, which is the one that llama.cpp loads. */
  path: string;
  name: string;
  architecture: string;
  /** Of all parts together. */
  bytes: number;
  /** By full key, such as `gpt2.block_count`. */
  metadata: Record<string, unknown>;
  tensors: TensorInfo[];
}

type Part = GgufHeader & { bytes: number };

/** GGUF files that lie beside models, by `general.type`. */
const COMPANIONS = new Map<unknown, string>([
  ['mmproj', 'an image or sound projector'],
  ['adapter', 'an adapter'],
  ['imatrix', 'a table of importances'],
]);

/** A vocabulary takes a tenth of a second to read, and every question looks at its target and its draft. */
const recent = new Map<string, Part>();
const RECENT_PARTS = 3;
/** Within this time a file could change again without its times changing. */
const CLOCK_STEP_MS = 2000;

/** Reads a GGUF model's header without loading it. `path` may name any part of a split model. */
export async function inspectModel(path: string): Promise<ModelFile> {
  const given = resolve(path);
  const part = await readPart(given, `There is no model file at ${given}.`);
  const count = Number(part.metadata['split.count'] ?? 1);
  const paths = count > 1 ? splitParts(given) : [given];
  if (count > 1 && paths.length !== count) {
    const message = `${given} is one of ${count} parts. Give the parts their original names, in one folder.`;
    throw new CarrelError('model-missing', message);
  }
  const parts: Part[] = [];
  for (const [index, file] of paths.entries()) {
    parts.push(file === given ? part : await readPart(file, `Part ${index + 1} of ${count} is missing: ${file}.`));
  }

  return joinParts(paths[0] ?? given, parts);
}

/** The model that these headers make up. `path` names the first. */
export function joinParts(path: string, parts: Part[]): ModelFile {
  const metadata = parts[0]?.metadata ?? {};
  const { 'general.architecture': architecture, 'general.name': name, 'general.type': type } = metadata;
  const companion = COMPANIONS.get(architecture === 'clip' ? 'mmproj' : type);
  if (companion) throw new CarrelError('model-companion', `${path} is ${companion} for a model, not a model.`);
  const tensors = parts.flatMap((each) => each.tensors);
  if (typeof architecture !== 'string' || tensors.length === 0) {
    throw new CarrelError('model-unsupported', `${path} is a GGUF file, but holds no model.`);
  }
  return {
    path,
    name: typeof name === 'string' && name.trim() ? name : basename(path, '.gguf'),
    architecture,
    bytes: parts.reduce((sum, each) => sum + each.bytes, 0),
    metadata,
    tensors,
  };
}

async function readPart(path: string, whenMissing: string): Promise<Part> {
  try {
    // Looked at before it is opened, because opening a pipe waits for ever.
    const stats = await stat(path);
    if (!stats.isFile()) {
      const kind = stats.isDirectory() ? 'a folder' : 'a device or a pipe';
      throw new CarrelError('model-not-gguf', `${path} is ${kind}, not a GGUF model file.`);
    }
    const key = `${path} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    const known = recent.get(key);
    if (known) return known;
    const handle = await open(path);
    const readStart = async (length: number): Promise<Buffer> => {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), { position: 0 });
      return buffer.subarray(0, bytesRead);
    };
    const header = await readGguf(readStart, path, stats.size).finally(() => handle.close());
    const part = { ...header, bytes: stats.size };
    if (Date.now() - stats.ctimeMs > CLOCK_STEP_MS) recent.set(key, part);
    for (const old of [...recent.keys()].slice(0, -RECENT_PARTS)) recent.delete(old);
    return part;
  } catch (cause) {
    if (cause instanceof CarrelError) throw cause;
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') throw new CarrelError('model-missing', whenMissing, { cause });
    const reason = code === 'EACCES' || code === 'EPERM' ? 'permission denied' : message;
    throw new CarrelError('model-unreadable', `The model file ${path} cannot be read: ${reason}.`, { cause });
  }
}
