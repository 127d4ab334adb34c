import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { packageRoot } from '../base/paths.ts';
import { findInstalled } from './folder.ts';

export const testModelsFolder = resolve(process.env.CARREL_MODELS || join(packageRoot, '.cache', 'models'));

export const CATALOGUE_TEST_MODELS = [
  'gpt2',
  'distilgpt2',
  'embedder',
  'reranker',
  'starter-draft',
  'starter',
  'smollm2',
  'reader',
] as const;

/** The hub gates Gemma, so tests take its sliding window from a Python package. The app does not list it. */
export const PACKAGED_TEST_MODELS = ['gemma3'] as const;

export type TestModel = (typeof CATALOGUE_TEST_MODELS)[number] | (typeof PACKAGED_TEST_MODELS)[number];

export function packagedModelPath(name: string): string {
  return join(testModelsFolder, 'test-only', `${name}.gguf`);
}

/** The path of a model that `node build/test-models.ts` has fetched. */
export async function testModel(name: TestModel): Promise<string> {
  const path = (await findInstalled(testModelsFolder, name))?.path ?? packagedModelPath(name);
  if (!existsSync(path)) throw new Error(`The test model ${name} is missing. Run: node build/test-models.ts`);
  return path;
}
