import { existsSync } from 'node:fs';
import { getLlama, type Llama, LlamaLogLevel, type LlamaModel, type Token } from 'node-llama-cpp';
import { CarrelError } from '../../base/errors.ts';
import { inferenceThreads } from '../../base/threads.ts';
import { addonPath, bindAddon } from '../../engine/kernels.ts';
import { roleOf } from '../../gguf/compatibility.ts';
import { inspectModel } from '../../gguf/inspect.ts';
import type { EncoderRole } from './index.ts';

export interface EncoderModel {
  model: LlamaModel;
  metadata: Record<string, unknown>;
  contextOptions: { contextSize: number; batchSize: number; threads: number };
  /** The longest input, special tokens included. */
  maxTokens: number;
}

const MAX_CONTEXT = 512;
/** Far more than a token's average length, so that a huge text is cut by tokens without being tokenized whole. */
const CHARACTERS_PER_TOKEN = 32;

let llama: Promise<Llama> | undefined;

async function start(): Promise<Llama> {
  const runtime = await getLlama({ build: 'never', progressLogs: false, logLevel: LlamaLogLevel.error, maxThreads: 0 });
  // Search also works where the addon could not be built.
  if (existsSync(addonPath)) bindAddon();
  return runtime;
}

export async function loadEncoderModel(path: string, role: EncoderRole): Promise<EncoderModel> {
  const file = await inspectModel(path);
  if (roleOf(file) !== role) {
    throw new CarrelError(
      'model-unsupported',
      `${path} is not ${role === 'embed' ? 'an embedding' : 'a reranking'} model.`,
    );
  }
  llama ??= start();
  try {
    const runtime = await llama;
    const threads = inferenceThreads(runtime.cpuMathCores);
    const model = await runtime.loadModel({ modelPath: file.path, defaultContextFlashAttention: true });
    const contextSize = Math.min(model.trainContextSize, MAX_CONTEXT);
    // Attention looks both ways, so a text must be one batch. node-llama-cpp keeps one position free.
    const contextOptions = { contextSize, batchSize: contextSize, threads };
    return { model, metadata: file.metadata, contextOptions, maxTokens: contextSize - 1 };
  } catch (cause) {
    if (cause instanceof CarrelError) throw cause;
    const message = `The search model ${path} could not be loaded: ${(cause as Error).message}`;
    throw new CarrelError('model-load-failed', message, { cause });
  }
}

/** The first `limit` tokens of `text`. Text that spells a special token stays text. */
export function leadingTokens(model: LlamaModel, text: string, limit: number): Token[] {
  for (let length = limit * CHARACTERS_PER_TOKEN; ; length *= 4) {
    const tokens = model.tokenize(text.slice(0, length), false);
    if (tokens.length > limit || length >= text.length) return tokens.slice(0, limit);
  }
}
