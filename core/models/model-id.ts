import { existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { CarrelError } from '../base/errors.ts';
import { CATALOGUE, type CatalogueEntry } from './catalogue.ts';
import { hasTraces } from './folder.ts';
import { fileTag } from './hub/quantizations.ts';
import { isQuantization } from './quantize/types.ts';

export interface HubReference {
  kind: 'hub';
  /** The catalogue name where there is one, however the model was named. */
  id: string;
  repository: string;
  quantization?: string;
  entry?: CatalogueEntry;
}

/** A model that was quantised on this computer. */
export interface CopyReference {
  kind: 'copy';
  id: string;
}

export type ModelReference = HubReference | CopyReference | { kind: 'file'; path: string };

const HUB = /^(?:(?:https?:\/\/)?(?:www\.)?(?:huggingface|hf)\.co\/|hf:)/i;
const REPOSITORY = /^(\w[\w.-]{0,95}\/\w[\w.-]{0,95})\/?(?::(\w(?:[\w.-]{0,118}\w)?))?$/;
const COPY = /^([\w.]+(?:-[\w.]+)*):(\w+)$/;
/** What follows the repository in the address of one of its pages or files. */
const PAGE = /^([^/]+\/[^/]+)\/(?:tree|blob|resolve)\/([^/]+)\/?(.*)$/;

/**
 * Tells the kinds of id apart. A file that exists wins over a repository. So does what the model `folder` holds under
 * a repository's id over a catalogue entry that was added for that repository later.
 */
export function parseReference(id: string, folder?: string): ModelReference {
  const named = CATALOGUE.find((entry) => entry.id === id.toLowerCase());
  if (named) return fromCatalogue(named);
  if (/^~[\\/]/.test(id)) return { kind: 'file', path: join(homedir(), id.slice(2)) };
  if (!/^https?:/.test(id) && !HUB.test(id) && looksLikePath(id)) return { kind: 'file', path: resolve(id) };
  const [, name, type = ''] = COPY.exec(id) ?? [];
  if (isQuantization(type.toUpperCase())) return { kind: 'copy', id: `${name}:${type.toUpperCase()}` };

  const [, repository, tag] = REPOSITORY.exec(HUB.test(id) ? fromAddress(id) : id) ?? [];
  if (!repository || /--|\.\.|[.-]$|[.-]\//.test(repository)) {
    const kinds = 'a catalogue name, a Hugging Face repository id such as owner/name, or the path of a GGUF file';
    throw new CarrelError('model-unknown', `There is no model called ${JSON.stringify(id)}. Give ${kinds}.`);
  }
  const quantization = tag?.toUpperCase();
  const listed = CATALOGUE.find(
    (entry) =>
      entry.repository.toLowerCase() === repository.toLowerCase() &&
      (!quantization || quantization === (entry.quantization ?? entry.quantizeTo)),
  );
  const plain = quantization ? `${repository}:${quantization}` : repository;
  if (listed && !(folder && hasTraces(folder, plain))) return fromCatalogue(listed);
  return { kind: 'hub', id: plain, repository, quantization };
}

export function fromCatalogue(entry: CatalogueEntry): HubReference {
  return { kind: 'hub', id: entry.id, repository: entry.repository, quantization: entry.quantization, entry };
}

/** `owner/name`, with a tag if the address is that of a GGUF file. */
function fromAddress(address: string): string {
  const path = address.replace(HUB, '').replace(/[?#].*/s, '');
  const [, repository, revision, file = ''] = PAGE.exec(path) ?? [];
  if (!repository) return path;
  if (revision !== 'main') {
    throw new CarrelError(
      'model-revision',
      `Carrel downloads from a repository's main branch only. Give ${repository}.`,
    );
  }
  return /\.gguf$/i.test(file) ? `${repository}:${fileTag(percentDecode(file))}` : repository;
}

function looksLikePath(id: string): boolean {
  return isAbsolute(id) || /^\.\.?\/|\\|\.(gguf|safetensors)$/i.test(id) || isFile(id);
}

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}
