// What a repository offers, before anything is downloaded.

import { CarrelError } from '../../base/errors.ts';
import { sumBytes } from '../../engine/layers.ts';
import { joinParts, type ModelFile } from '../../gguf/inspect.ts';
import { readGguf } from '../../gguf/read.ts';
import { modelStem } from '../../gguf/split.ts';
import { type HubReference, parseReference } from '../model-id.ts';
import type { RepositoryInfo } from '../types.ts';
import { HubClient, type HubFile } from './client.ts';
import { chooseQuantization, familyOf, type Quantization, quantizationsOf, tagOf } from './quantizations.ts';
import type { HubAccess } from './settings.ts';

/** A first part holds the vocabulary. The others list only their tensors. */
const FIRST_READ_BYTES = { firstPart: 4 << 20, otherParts: 64 << 10 };
/** A header costs some 8 MB, and a repository may hold dozens of different models. */
const MOST_HEADERS = 4;

type Options = HubAccess & { signal: AbortSignal };

export async function lookUp(name: string, options: Options): Promise<RepositoryInfo> {
  const { repository, quantization, entry } = parseRepository(name);
  await using hub = new HubClient(repository, options);
  const offered = quantizationsOf(await hub.listFiles());
  const suggested = chooseQuantization(offered, entry?.quantization ?? quantization);
  const files = offered
    .filter(isWhole)
    .map((each) => ({
      id: idOf(repository, offered, each),
      name: modelStem(each.path),
      quantization: each.label,
      bytes: sumBytes(each.files),
      parts: each.files.length,
      suggested: each === suggested,
    }))
    .sort((a, b) => a.bytes - b.bytes);
  if (files.length > 0) return { repository, files };
  const advice = 'Look for a repository of the same model whose name ends in -GGUF.';
  throw new CarrelError('model-unsupported', `${repository} has no model in GGUF files. ${advice}`);
}

/** One header for each model in the repository, with the size of each of its quantisations by id. */
export async function readHeaders(
  name: string,
  options: Options,
): Promise<{ header: ModelFile; sizes: Record<string, number> }[]> {
  const { repository } = parseRepository(name);
  await using hub = new HubClient(repository, options);
  const offered = quantizationsOf(await hub.listFiles());
  const models = [];
  for (const family of [...Map.groupBy(offered.filter(isWhole), familyOf).values()].slice(0, MOST_HEADERS)) {
    const { path, files } = chooseQuantization(family) as Quantization;
    const parts = [];
    for (const file of files) parts.push(await readPart(hub, file, parts.length === 0));
    const sizes = Object.fromEntries(family.map((each) => [idOf(repository, offered, each), sumBytes(each.files)]));
    models.push({ header: joinParts(path, parts), sizes });
  }
  return models;
}

async function readPart(hub: HubClient, file: HubFile, isFirst: boolean) {
  let start = Buffer.alloc(0);
  const readStart = async (length: number): Promise<Buffer> => {
    if (length > start.length) start = Buffer.concat([start, await hub.readRange(file, start.length, length)]);
    return start;
  };
  const firstBytes = isFirst ? FIRST_READ_BYTES.firstPart : FIRST_READ_BYTES.otherParts;
  return { ...(await readGguf(readStart, file.path, file.bytes, firstBytes)), bytes: file.bytes };
}

const isWhole = ({ lacks }: Quantization): boolean => lacks === undefined;

function idOf(repository: string, offered: Quantization[], wanted: Quantization): string {
  return parseRepository(`${repository}:${tagOf(offered, wanted)}`).id;
}

function parseRepository(name: string): HubReference {
  const refusal = new CarrelError(
    'model-unknown',
    `${JSON.stringify(name)} is not a Hugging Face repository. Give it as owner/name, or paste its address.`,
  );
  try {
    const reference = parseReference(name.trim());
    if (reference.kind === 'hub') return reference;
  } catch (error) {
    if (error instanceof CarrelError && error.code === 'model-revision') throw error;
  }
  throw refusal;
}
