import { open, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { z } from 'zod';
import { CarrelError } from '../../base/errors.ts';

export interface StoredTensor {
  /** In PyTorch's order: the length of a row comes last. */
  shape: number[];
  /** Reads `count` values from the `start`th on. */
  read(start: number, count: number): Promise<Float32Array>;
}

const MAX_HEADER_BYTES = 100_000_000;

const headerSchema = z.record(
  z.string(),
  z.object({ dtype: z.string(), shape: z.array(z.int().min(0)), data_offsets: z.tuple([z.int().min(0), z.int()]) }),
);

const FLOAT_TYPES = new Map<string, { bytes: number; decode: (data: ArrayBuffer) => Float32Array }>([
  ['F32', { bytes: 4, decode: (data) => new Float32Array(data) }],
  ['F16', { bytes: 2, decode: (data) => new Float32Array(new Float16Array(data)) }],
  ['BF16', { bytes: 2, decode: fromBfloat16 }],
]);

/** A plain loop: `map` would take most of a conversion's time. */
function fromBfloat16(data: ArrayBuffer): Float32Array {
  const halves = new Uint16Array(data);
  const words = new Uint32Array(halves.length);
  for (let index = 0; index < halves.length; index++) words[index] = (halves[index] as number) << 16;
  return new Float32Array(words.buffer);
}

/** The floating-point tensors of a safetensors file, by name. */
export async function readSafetensors(path: string): Promise<Map<string, StoredTensor>> {
  const { size } = await stat(path);
  const damaged = (): CarrelError =>
    new CarrelError('model-damaged', `${basename(path)} is not a whole safetensors file`);
  const headerBytes = size < 8 ? 0 : Number(new DataView(await readRange(path, 0, 8)).getBigUint64(0, true));
  const dataStart = 8 + headerBytes;
  if (headerBytes === 0 || headerBytes > MAX_HEADER_BYTES || dataStart > size) throw damaged();
  const header = parseHeader(await readRange(path, 8, headerBytes));
  if (!header) throw damaged();

  const tensors = new Map<string, StoredTensor>();
  for (const [name, { dtype, shape, data_offsets: offsets }] of Object.entries(header)) {
    const type = FLOAT_TYPES.get(dtype);
    if (!type) continue;
    const bytes = shape.reduce((product, length) => product * length, type.bytes);
    if (offsets[1] - offsets[0] !== bytes || dataStart + offsets[1] > size) throw damaged();
    const read = async (start: number, count: number): Promise<Float32Array> =>
      type.decode(await readRange(path, dataStart + offsets[0] + start * type.bytes, count * type.bytes));
    tensors.set(name, { shape, read });
  }
  return tensors;
}

function parseHeader(bytes: ArrayBuffer): z.infer<typeof headerSchema> | undefined {
  try {
    const { __metadata__, ...tensors } = JSON.parse(Buffer.from(bytes).toString());
    return headerSchema.parse(tensors);
  } catch {
    return undefined;
  }
}

async function readRange(path: string, position: number, length: number): Promise<ArrayBuffer> {
  const handle = await open(path);
  const bytes = new Uint8Array(length);
  const { bytesRead } = await handle.read(bytes, { position }).finally(() => handle.close());
  if (bytesRead < length) throw new CarrelError('model-damaged', `${basename(path)} ends too early`);
  return bytes.buffer;
}
