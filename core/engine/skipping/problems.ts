// Why layers cannot be skipped, in words for the user.
import type { ModelFile } from '../../gguf/inspect.ts';
import type { Plan } from '../types.ts';
import { headShapeOf } from './heads.ts';

/** Their layers hand on one state, and keep keys and values of their own. */
const ARCHITECTURES = ['gpt2', 'llama', 'gemma3', 'qwen2', 'qwen3', 'qwen3moe'];
const FEWEST_LAYERS = 4;

export function fileProblem(file: ModelFile): string | undefined {
  if (!ARCHITECTURES.includes(file.architecture)) {
    return `Carrel cannot skip layers in ${file.name}, whose architecture is ${file.architecture}.`;
  }
  return headShapeOf(file).layers >= FEWEST_LAYERS ? undefined : `${file.name} has too few layers to skip any.`;
}

export function planProblem(file: ModelFile, { device }: Plan): string | undefined {
  return (
    fileProblem(file) ??
    (device === 'cpu' ? undefined : 'Layers are skipped only on the CPU, and this model uses the GPU.')
  );
}

export function calibrationProblem({ name }: ModelFile, found: 'absent' | 'unusable'): string {
  return found === 'absent'
    ? `${name} has to be calibrated before it can skip layers.`
    : `The heads for ${name} are damaged, or come from another model file. Calibrate it again.`;
}
