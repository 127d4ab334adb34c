import type { Call } from '../../base/worker/protocol.ts';
import { serve } from '../../base/worker/serve.ts';
import { type Conversion, convertModel } from './convert.ts';

const methods = {
  convert: (conversion: Conversion, { signal, emit }: Call<{ done: number; total: number }>): Promise<void> =>
    convertModel(conversion, { signal, onProgress: (done, total) => emit({ done, total }) }),
};

export type ConverterMethods = typeof methods;

serve(methods);
