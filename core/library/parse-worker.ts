import type { Call } from '../base/worker/protocol.ts';
import { serve } from '../base/worker/serve.ts';
import { parseDocument, type Source } from './parse.ts';

const methods = {
  /** Emits the share of the file that has been read. */
  parse: (source: Source, { emit }: Call<number>) => parseDocument(source, emit),
};

export type ParserMethods = typeof methods;

serve(methods);
