// All of the command's output goes through here, because documents, file names and models may hold escape sequences.

import { formatSize } from '../core/base/size.ts';
import type { SpeedStats, Stats } from '../core/engine/types.ts';
import { legible } from '../core/library/names.ts';

/** Control characters but tab and line feed, and those that reorder text. */
const UNSAFE = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;
const LOG_INTERVAL_MS = { least: 5000, most: 60_000 };

let statusShown = false;
let lastLogged = { task: '', at: -Infinity, interval: 0 };
const logged = new Set<string>();

export function neutralise(text: string): string {
  return text.replace(/\r(?=\n|$)/g, '').replace(UNSAFE, '\ufffd');
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

/** A file's name may hold line breaks, which must not start a line of their own. */
export function inLine(name: string): string {
  return legible(name)
    .replace(/[\n\r\t]/g, (control) => JSON.stringify(control).slice(1, -1))
    .replace(/[\u2028\u2029]/g, '\ufffd');
}

export function write(text: string): void {
  clearStatus();
  process.stdout.write(neutralise(text));
}

export function print(text = ''): void {
  write(`${text}\n`);
}

/** Exact, on one line: what JSON would leave raw is escaped, not replaced. */
export function printJson(value: unknown): void {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  print(
    JSON.stringify(value)
      .replace(UNSAFE, escaped)
      .replace(/[\u2028\u2029]/g, escaped),
  );
}

/** Columns as wide as their widest cell. */
export function printTable(cells: string[][]): void {
  const rows = cells.map((row) => row.map(inLine));
  const widths =
    rows[0]?.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0)) ?? [];
  for (const row of rows)
    print(
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    );
}

/** One line on standard error. */
export function notice(text: string): void {
  clearStatus();
  process.stderr.write(`${neutralise(oneLine(legible(text)))}\n`);
}

/** A line that the next output replaces. It shows only on a terminal. */
export function status(text: string): void {
  if (!process.stderr.isTTY) return;
  // Wrapping is off meanwhile, so the line stays one line at any width.
  process.stderr.write(`\r\x1b[K\x1b[?7l${neutralise(oneLine(text))}\x1b[?7h`);
  statusShown = true;
}

/** For work that can take minutes: a status. A log gets no line twice, and hears of one task ever more rarely. */
export function progress(task: string, amount?: string): void {
  const text = amount ? `${task}: ${amount}` : task;
  if (process.stderr.isTTY) status(text);
  else log(task, text);
}

function log(task: string, text: string): void {
  const { least, most } = LOG_INTERVAL_MS;
  const interval = task === lastLogged.task ? Math.min(most, 2 * lastLogged.interval) : least;
  if (logged.has(text) || performance.now() - lastLogged.at < interval) return;
  lastLogged = { task, at: performance.now(), interval };
  logged.add(text);
  notice(text);
}

export const percent = (share: number): string => `${Math.round(100 * share)}%`;

export function clearStatus(): void {
  if (statusShown) process.stderr.write('\r\x1b[K');
  statusShown = false;
}

export function describeStats(stats: Stats): string {
  return [
    `${stats.promptTokens} tokens in, ${stats.outputTokens} out`,
    `first token after ${Math.round(stats.firstTokenMs)} ms`,
    stats.outputTokens > 1 && `${stats.tokensPerSecond.toFixed(1)} tokens/s`,
    stats.drafted > 0 && `${stats.accepted} of ${stats.drafted} drafted tokens accepted`,
    describeChoices(stats.steps),
    stats.layersSkipped > 0 && `${stats.layersSkipped} layers skipped`,
    stats.speed && `not exact: ${describeSpeed(stats.speed)}`,
    stats.bytesRead > 0 && `${formatSize(stats.bytesRead)} read from disk`,
  ]
    .filter(Boolean)
    .join(' · ');
}

function describeSpeed(speed: SpeedStats): string {
  if (speed.method === 'cascade') return `a cascade, with a drift of ${speed.drift.toFixed(2)}`;
  return speed.method === 'skim' ? 'skimmed' : `steps by ${speed.blocks.map(({ writer }) => writer).join(', ')}`;
}

function describeChoices(steps: Stats['steps']): string {
  const choices = steps.flatMap(({ choice }) => choice ?? []);
  const groups = Map.groupBy(choices, ({ drafters, reason }) => `${drafters.join(' and ') || 'no draft'} (${reason})`);
  return [...groups].map(([text, group]) => `${group.length} × ${text}`).join(', ');
}
