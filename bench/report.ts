import type { Generation } from '../core/engine/types.ts';
import { mean } from '../core/learning/maths.ts';
import { seededRandom } from '../core/learning/random.ts';

export type Row = Record<string, string | number>;

export interface Result {
  rows: Row[];
}

export const round = (value: number): number => Number(Number(value.toFixed(9)).toPrecision(3));
export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] as number) + (sorted[Math.ceil(middle)] as number)) / 2;
}

/** The median of the ratios of measurements taken in turns, and their range. */
export function ratioOf(ours: number[], theirs: number[]): { ratio: number; range: string } {
  const ratios = ours.map((value, turn) => value / (theirs[turn] as number));
  return { ratio: round(median(ratios)), range: `${round(Math.min(...ratios))} to ${round(Math.max(...ratios))}` };
}

/** As Markdown. A row with other columns than the one before it starts a new table. */
export function formatTable(rows: Row[]): string {
  const line = (cells: (string | number)[]): string => `| ${cells.join(' | ')} |`;
  return rows
    .flatMap((row, index) => {
      const columns = Object.keys(row);
      const continues = columns.join() === Object.keys(rows[index - 1] ?? {}).join();
      const head = continues ? [] : ['', line(columns), line(columns.map(() => '---'))];
      return [...head, line(Object.values(row))];
    })
    .join('\n')
    .trimStart();
}

/** The mean of paired differences, with its 95% interval from 1,000 bootstrap samples. */
export function pairedDifference(ours: number[], theirs: number[]): string {
  const random = seededRandom(1);
  const differences = ours.map((value, at) => value - (theirs[at] as number));
  const resample = (): number =>
    mean(differences.map(() => differences[Math.floor(random() * differences.length)] as number));
  const means = Array.from({ length: 1000 }, resample).sort((a, b) => a - b);
  return `${round(mean(differences))} (${round(means[25] as number)} to ${round(means[974] as number)})`;
}

export function tokensPerSecond(generations: Generation[]): number {
  const steps = generations.flatMap(({ stats }) => stats.steps);
  const ms = sum(steps.map((step) => step.draftMs + step.verifyMs + step.diskMs));
  return (1000 * sum(steps.map(({ emitted }) => emitted))) / ms;
}
