const SIZE_UNITS = ['B', 'KB', 'MB', 'GB', 'TB'];

export function formatSize(bytes: number): string {
  const power = Math.min(SIZE_UNITS.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  const amount = bytes / 1000 ** power;
  return `${amount.toFixed(power > 0 && amount < 100 ? 1 : 0)} ${SIZE_UNITS[power]}`;
}

export function formatDuration(ms: number): string {
  if (ms > 0 && ms < 9.95) return `${ms.toFixed(1)} ms`;
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** As coarse as an estimate deserves, so that it does not flicker. */
export function formatRoughly(seconds: number): string {
  if (seconds < 60) return 'under a minute';
  const minutes = Math.round(seconds / 60);
  return minutes < 90 ? `about ${minutes} min` : `about ${Math.round(minutes / 30) / 2} hours`;
}

/** Joins the facts that apply. */
export function listFacts(...facts: (string | false | undefined)[]): string {
  return facts.filter(Boolean).join(' · ');
}

/** A forecast is good to two figures at best. */
export function formatSpeed(tokensPerSecond: number): string {
  return String(Number(tokensPerSecond.toPrecision(2)));
}

export function formatPercent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}

export function baseName(path: string): string {
  return path.split(/[\\/]/).at(-1) || path;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function isAbsolutePath(path: string): boolean {
  return /^(\/|\\\\|[a-z]:[\\/])/i.test(path);
}
