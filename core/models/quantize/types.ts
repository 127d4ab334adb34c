import { CarrelError } from '../../base/errors.ts';

/** The values of `general.file_type` that llama.cpp can make without a table of importances, largest first. */
export const QUANTIZATIONS = {
  F16: 1,
  BF16: 32,
  Q8_0: 7,
  Q6_K: 18,
  Q5_1: 9,
  Q5_K_M: 17,
  Q5_K_S: 16,
  Q5_0: 8,
  Q4_1: 3,
  Q4_K_M: 15,
  Q4_K_S: 14,
  Q4_0: 2,
  IQ4_NL: 25,
  IQ4_XS: 30,
  Q3_K_L: 13,
  Q3_K_M: 12,
  Q3_K_S: 11,
  Q2_K: 10,
} as const;
export type QuantizationType = keyof typeof QUANTIZATIONS;

export const DEFAULT_QUANTIZATION: QuantizationType = 'Q4_K_M';

export const isQuantization = (name: string): name is QuantizationType => Object.hasOwn(QUANTIZATIONS, name);

export function parseQuantization(name: string): QuantizationType {
  const type = name.toUpperCase();
  if (isQuantization(type)) return type;
  const known = Object.keys(QUANTIZATIONS).join(', ');
  throw new CarrelError('bad-request', `Carrel cannot quantise to ${JSON.stringify(name)}. The types are ${known}.`);
}
