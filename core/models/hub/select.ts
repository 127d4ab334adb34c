import { posix } from 'node:path';
import { CarrelError } from '../../errors.ts';
import { splitParts } from '../gguf/split.ts';
import type { HubReference } from '../model-id.ts';
import type { HubFile } from './client.ts';

export interface Selection {
  format: 'gguf' | 'safetensors';
  /** `name` is safe to use under a local folder. The GGUF file to load comes first, or else config.json. */
  files: (HubFile & { name: string })[];
}

const PREFERRED_QUANTIZATIONS = ['Q4_K_M', 'Q4_K_S', 'Q4_0', 'Q5_K_M', 'Q6_K', 'Q8_0', 'F16', 'BF16'];
const REQUIRED_FILES = ['config.json', 'tokenizer.json'];
const OPTIONAL_FILES = ['1_Pooling/config.json', 'sentence_bert_config.json', 'tokenizer_config.json'];
const WEIGHTS = /^model(-\d+-of-\d+)?\.safetensors$/;

/** The files of a repository that make up the model. */
export function selectFiles(reference: HubReference, listing: HubFile[]): Selection {
  const ggufs = listing.filter(({ path }) => isModelGguf(path));
  const wantsGguf = reference.quantization !== undefined || (!reference.entry && ggufs.length > 0);
  return wantsGguf ? selectGguf(reference, ggufs) : selectSafetensors(reference.repository, listing);
}

function isModelGguf(path: string): boolean {
  const leavesRepository = path.split(/[\\/]/).includes('..');
  return /\.gguf$/i.test(path) && !/mmproj|imatrix\.gguf$/i.test(path) && !leavesRepository;
}

function selectGguf({ repository, quantization }: HubReference, ggufs: HubFile[]): Selection {
  const plainestFirst = ggufs.map(({ path }) => path).sort((a, b) => a.length - b.length);
  const named = (tag: string): string | undefined =>
    plainestFirst.find((path) => new RegExp(`(?<![a-z0-9])${tag}(?!\\w)`, 'i').test(path));
  const chosen = quantization
    ? named(quantization)
    : (PREFERRED_QUANTIZATIONS.map(named).find(Boolean) ?? plainestFirst[0]);
  if (!chosen) {
    const tags = new Set(
      plainestFirst.flatMap((path) => path.toUpperCase().match(/(?<![A-Z0-9])(I?Q\d\w*|B?F(16|32))/g) ?? []),
    );
    const others = tags.size > 0 ? ` It has ${[...tags].sort().join(', ')}.` : '';
    throw new CarrelError('model-unknown', `${repository} has no ${quantization} GGUF file.${others}`);
  }
  const files = splitParts(chosen).map((path) => {
    const file = ggufs.find((each) => each.path === path);
    if (!file)
      throw new CarrelError('model-missing', `${repository} lacks a part of its model: ${JSON.stringify(path)}.`);
    return { ...file, name: posix.basename(path).replace(/[^\w.+-]/g, '_') };
  });
  return { format: 'gguf', files };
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
