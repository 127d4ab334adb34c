import { readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { explainDiskError, requireFreeSpace } from '../../base/disk.ts';
import { CarrelError } from '../../base/errors.ts';
import type { StorageType } from '../../gguf/encode.ts';
import { type GgufContent, ggufDataBytes, uint32, type WriteOptions, writeGguf } from '../../gguf/write.ts';
import { convertBert } from './bert.ts';
import { convertDistilBert } from './distilbert.ts';
import { convertGpt2 } from './gpt2.ts';
import { convertGraniteMoe } from './granite-moe.ts';
import { convertLlama } from './llama.ts';
import { readSafetensors } from './safetensors.ts';
import { readJson, unsupported } from './source.ts';
import { convertT5 } from './t5.ts';
import { Weights } from './weights.ts';

export interface Conversion {
  name: string;
  /** A folder with a Hugging Face repository's files. */
  source: string;
  /** The GGUF file to write. */
  target: string;
  /** The type of the large matrices. Each family has a default. */
  storage?: StorageType;
}

/** Q8_0 is the fastest type on a CPU. GPT-2 stays in F32, where a draft or streaming can be shown to change nothing. */
const FAMILIES = {
  bert: { convert: convertBert, storage: 'Q8_0' },
  distilbert: { convert: convertDistilBert, storage: 'Q8_0' },
  gpt2: { convert: convertGpt2, storage: 'F32' },
  granitemoe: { convert: convertGraniteMoe, storage: 'Q8_0' },
  llama: { convert: convertLlama, storage: 'Q8_0' },
  t5: { convert: convertT5, storage: 'Q8_0' },
} as const;

/** The values of `general.file_type`. */
const FILE_TYPES: Record<StorageType, number> = { F32: 0, F16: 1, Q8_0: 7, BF16: 32 };

export async function convertModel(conversion: Conversion, options?: WriteOptions): Promise<void> {
  const content = await explained(conversion.name, () => describe(conversion));
  await requireFreeSpace(dirname(conversion.target), ggufDataBytes(content));
  await writeGguf(conversion.target, content, options).catch((error) => {
    throw explainDiskError(error, dirname(conversion.target));
  });
}

/** Refuses a model of another family from its config.json alone, before its weights are downloaded. */
export async function requireConvertible(name: string, source: string): Promise<void> {
  await explained(name, () => familyOf(source));
}

async function familyOf(source: string): Promise<keyof typeof FAMILIES> {
  const { model_type: family } = await readJson(source, 'config.json', z.object({ model_type: z.string() }));
  if (Object.hasOwn(FAMILIES, family)) return family as keyof typeof FAMILIES;
  throw unsupported(
    `it is a ${family} model, and Carrel converts BERT, GPT-2, Granite’s mixtures, Llama and T5. Use a GGUF repository of it`,
  );
}

async function describe({ name, source, storage: wanted }: Conversion): Promise<GgufContent> {
  const family = await familyOf(source);
  const storage = wanted ?? FAMILIES[family].storage;
  const shards = (await readdir(source)).filter((file) => file.endsWith('.safetensors'));
  const stored = await Promise.all(shards.map((file) => readSafetensors(join(source, file))));
  const weights = new Weights(stored.flatMap((shard) => [...shard]));
  const { metadata, tensors } = await FAMILIES[family].convert(source, weights, storage);
  const general = {
    'general.architecture': family,
    'general.name': name,
    'general.file_type': uint32(FILE_TYPES[storage]),
    'general.quantization_version': uint32(2),
  };
  return { metadata: { ...general, ...metadata }, tensors };
}

async function explained<Result>(name: string, step: () => Promise<Result>): Promise<Result> {
  try {
    return await step();
  } catch (cause) {
    if (!(cause instanceof CarrelError)) throw cause;
    throw new CarrelError(cause.code, `${name} cannot be converted: ${cause.message}.`, { cause });
  }
}
