import type { NativeModel } from '../addon.ts';
import { badFormat } from '../grammar/gbnf.ts';
import type { Constraint } from '../samplers/constrained.ts';

/** llama.cpp reads a control token by its spelling, so those that the reply would not show are kept out. */
export function openGrammar(
  native: NativeModel,
  source: string,
  isHidden: (token: number) => boolean,
): Constraint & Disposable {
  try {
    native.setGrammar(source);
  } catch {
    throw badFormat('The schema has no usable grammar. A part of it may repeat without holding any text.');
  }
  return {
    allowed: (tokens) => native.allowedTokens(tokens).filter((token) => !isHidden(token)),
    accept: (token) => native.acceptToken(token),
    [Symbol.dispose]: () => native.setGrammar(),
  };
}
