import type { Stats } from './types.ts';

export function emptyStats(): Stats {
  return {
    promptTokens: 0,
    cachedTokens: 0,
    outputTokens: 0,
    promptMs: 0,
    firstTokenMs: 0,
    tokensPerSecond: 0,
    targetPasses: 0,
    drafted: 0,
    accepted: 0,
    layersSkipped: 0,
    bytesRead: 0,
    peakRssBytes: 0,
    steps: [],
  };
}
