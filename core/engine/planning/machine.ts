import type { TensorType } from '../../gguf/format.ts';

export const BATCH_SIZES = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512];

export type Kernel = 'plain' | 'repacked' | 'gpu';

/** Matrices that cost about the same for each byte. */
export interface MatrixKind {
  type: TensorType;
  /** Short rows are slower for each byte, so there are two classes. */
  columns: 1024 | 4096;
}

/** Stands in for attention, which multiplies by the cache. */
export const ATTENTION_KIND: MatrixKind = { type: 'F16', columns: 1024 };

/** Milliseconds for each byte of weights, at the first so many of `BATCH_SIZES`, by `curveKey`. */
export type Curves = Record<string, number[]>;

export interface Machine {
  /** What may be used: free RAM and file cache, less a reserve, with any outgoing model counted as free. */
  ramBytes: number;
  /** The engine's process before it loads a model. */
  processBytes: number;
  diskBytesPerSecond: number;
  curves: Curves;
  hasOwnKernels?: boolean;
  gpu?: {
    name: string;
    bytes: number;
    /** Its memory is the machine's RAM, as on Apple silicon. */
    unified: boolean;
    uploadBytesPerSecond: number;
  };
}

export function curveKey({ type, columns }: MatrixKind, kernel: Kernel): string {
  return `${type} ${columns} ${kernel}`;
}

/** Linear between the measured sizes, and in proportion past the last. */
export function msPerByte(curves: Curves, kind: MatrixKind, kernel: Kernel, batch: number): number {
  const curve = curves[curveKey(kind, kernel)];
  if (!curve) throw new Error(`${curveKey(kind, kernel)} was not measured`);
  const point = (index: number): [number, number] => [BATCH_SIZES[index] as number, curve[index] as number];
  const above = curve.findIndex((_, index) => point(index)[0] >= batch);
  const [size, cost] = point(above < 0 ? curve.length - 1 : above);
  if (above <= 0) return above < 0 ? (cost * batch) / size : cost;
  const [smaller, cheaper] = point(above - 1);
  return cheaper + ((cost - cheaper) * (batch - smaller)) / (size - smaller);
}
