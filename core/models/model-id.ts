import { existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { CarrelError } from '../errors.ts';
import { CATALOGUE, type CatalogueEntry } from './catalogue.ts';

export interface HubReference {
  kind: 'hub';
  /** The catalogue name where there is one, however the model was named. */
  id: string;
  repository: string;
  quantization?: string;
  entry?: CatalogueEntry;
}

export type ModelReference = HubReference | { kind: 'file'; path: string };

const REPOSITORY = /^(?:https:\/\/huggingface\.co\/|hf:)?(\w[\w.-]{0,95}\/\w[\w.-]{0,95})\/?(?::(\w[\w-]{0,31}))?$/;

/** Tells catalogue names, repository ids and file paths apart. A file that exists wins over a repository. */
export function parseReference(id: string): ModelReference {
  const named = CATALOGUE.find((entry) => entry.id === id.toLowerCase());
  if (named) return fromCatalogue(named);
  if (/^~[\\/]/.test(id)) return { kind: 'file', path: join(homedir(), id.slice(2)) };
  if (!/^https?:/.test(id) && looksLikePath(id)) return { kind: 'file', path: resolve(id) };

  const [, repository, tag] = REPOSITORY.exec(id) ?? [];
  if (!repository || /--|\.\.|[.-]$|[.-]\//.test(repository)) {
    const kinds = 'a catalogue name, a Hugging Face repository id such as owner/name, or the path of a GGUF file';
    throw new CarrelError('model-unknown', `There is no model called ${JSON.stringify(id)}. Give ${kinds}.`);
  }
  const quantization = tag?.toUpperCase();
  const listed = CATALOGUE.find(
    (entry) =>
      entry.repository.toLowerCase() === repository.toLowerCase() &&
      (!quantization || quantization === entry.quantization),
  );
  if (listed) return fromCatalogue(listed);
  return { kind: 'hub', id: quantization ? `${repository}:${quantization}` : repository, repository, quantization };
}

export function fromCatalogue(entry: CatalogueEntry): HubReference {
  return { kind: 'hub', id: entry.id, repository: entry.repository, quantization: entry.quantization, entry };
}

function looksLikePath(id: string): boolean {
  return isAbsolute(id) || /^\.\.?\/|\\|\.(gguf|safetensors)$/i.test(id) || isFile(id);
}

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}
