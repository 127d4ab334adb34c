import { CarrelError } from './errors.ts';

const UNITS = ['', 'k', 'm', 'g', 't'];

/** Reads `200MB`, `1.5 GB` or `4GiB`. MB is a million bytes, MiB is 2^20. */
export function parseSize(text: string): number {
  const match = /^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?)?b?\s*$/i.exec(text);
  if (!match) throw new CarrelError('bad-size', `"${text}" is not a size. Write it like 200MB or 1.5GB.`);
  const [, amount, unit = '', binary] = match;
  return Math.round(Number(amount) * (binary ? 1024 : 1000) ** UNITS.indexOf(unit.toLowerCase()));
}

export function formatSize(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  const amount = bytes / 1000 ** power;
  return `${amount.toFixed(power > 0 && amount < 100 ? 1 : 0)} ${UNITS[power]?.toUpperCase()}B`;
}
