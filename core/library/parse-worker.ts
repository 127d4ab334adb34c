import { serve } from '../worker/serve.ts';
import { parseDocument } from './parse.ts';

const methods = { parse: parseDocument };

export type ParserMethods = typeof methods;

serve(methods);
