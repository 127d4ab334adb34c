// Altered copies of a real 32-bit model.
import { readFileSync } from 'node:fs';
import { halved } from '../../core/engine/conversions.ts';
import type { ModelFile, TensorInfo } from '../../core/gguf/inspect.ts';
import { float32, type GgufContent, int32, type Metadata, uint32 } from '../../core/gguf/write.ts';

export function typed(metadata: Record<string, unknown>): Metadata {
  const retype = (key: string, value: unknown): unknown => {
    const isWhole = Number.isInteger(value) && !/(scale|freq_base)$/.test(key);
    if (typeof value === 'number') return isWhole ? uint32(value) : float32(value);
    return Array.isArray(value) && typeof value[0] === 'number' ? int32(value) : value;
  };
  return Object.fromEntries(Object.entries(metadata).map(([key, value]) => [key, retype(key, value)])) as Metadata;
}

function copyOf(
  file: ModelFile,
  change: (tensor: TensorInfo, values: Float32Array) => Float32Array | Float16Array,
): GgufContent {
  const bytes = readFileSync(file.path);
  const tensors = file.tensors.map((tensor) => {
    const own = new Float32Array(bytes.buffer, bytes.byteOffset + tensor.offset, tensor.bytes / 4);
    const values = change(tensor, own);
    const data = (): Uint8Array[] => [new Uint8Array(values.buffer, values.byteOffset, values.byteLength)];
    return { ...tensor, type: values instanceof Float16Array ? ('F16' as const) : tensor.type, data };
  });
  return { metadata: typed(file.metadata), tensors };
}

export function inF16(file: ModelFile): GgufContent {
  const matrices = halved(file);
  return copyOf(file, (tensor, values) => (matrices.has(tensor) ? new Float16Array(values) : values));
}

/** As costly as the original and as sure of itself, but its logits are negated. */
export function useless(file: ModelFile): GgufContent {
  return copyOf(file, ({ name }, values) => (name.startsWith('output_norm') ? values.map((value) => -value) : values));
}
