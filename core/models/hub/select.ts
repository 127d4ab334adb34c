import { posix } from 'node:path';
import { CarrelError } from '../../base/errors.ts';
import type { HubReference } from '../model-id.ts';
import type { HubFile } from './client.ts';
import { chooseQuantization, type Quantization, quantizationsOf } from './quantizations.ts';

export interface Selection {
  format: 'gguf' | 'safetensors';
  /** `name` is safe to use under a local folder. The GGUF file to load comes first, or else config.json. */
  files: (HubFile & { name: string })[];
}

const REQUIRED_FILES = ['config.json', 'tokenizer.json'];
const OPTIONAL_FILES = ['1_Pooling/config.json', 'sentence_bert_config.json', 'tokenizer_config.json'];
const WEIGHTS = /^model(-\d+-of-\d+)?\.safetensors$/;

/** The files of a repository that make up the model. */
export function selectFiles(reference: HubReference, listing: HubFile[]): Selection {
  const offered = quantizationsOf(listing);
  const wantsGguf = reference.quantization !== undefined || (!reference.entry && offered.length > 0);
  return wantsGguf ? selectGguf(reference, offered) : selectSafetensors(reference.repository, listing);
}

function selectGguf({ repository, quantization }: HubReference, offered: Quantization[]): Selection {
  const chosen = chooseQuantization(offered, quantization);
  if (!chosen) {
    const labels = new Set(offered.flatMap(({ label }) => label ?? []));
    const others = labels.size > 0 ? ` It has ${[...labels].sort().join(', ')}.` : '';
    throw new CarrelError('model-unknown', `${repository} has no ${quantization} GGUF file.${others}`);
  }
  if (chosen.lacks) {
    throw new CarrelError('model-missing', `${repository} lacks a part of its model: ${JSON.stringify(chosen.lacks)}.`);
  }
  return { format: 'gguf', files: chosen.files.map((file) => ({ ...file, name: localName(file.path) })) };
}

/** Windows takes some names for devices, whatever their extension. */
function localName(path: string): string {
  const name = posix.basename(path).replace(/[^\w.+-]/g, '_');
  return name.replace(/^(?=(con|prn|aux|nul|com\d|lpt\d)\.)/i, '_');
}

function selectSafetensors(repository: string, listing: HubFile[]): Selection {
  const refusal = (lack: string): CarrelError => new CarrelError('model-unsupported', `${repository} has ${lack}.`);
  const weights = listing.filter(({ path }) => WEIGHTS.test(path));
  if (weights.length === 0) throw refusal('neither GGUF files nor safetensors weights');
  if (listing.some(({ path }) => /^\d+_Dense\//.test(path)))
    throw refusal('a projection layer that Carrel cannot convert');
  const whole = weights.filter(({ path }) => path === 'model.safetensors');
  const small = [...REQUIRED_FILES, ...OPTIONAL_FILES].flatMap((name) => {
    const file = listing.find(({ path }) => path === name);
    if (!file && REQUIRED_FILES.includes(name)) throw refusal(`no ${name}, which conversion needs`);
    return file ?? [];
  });
  const files = [...small, ...(whole.length > 0 ? whole : weights)];
  return { format: 'safetensors', files: files.map((file) => ({ ...file, name: file.path })) };
}
