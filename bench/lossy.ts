// Lossy speculative decoding (Tran-Thien, 2023), the baseline for cascades, as the distribution that it emits.
import { type Blend, type Opinion, totalVariation } from '../core/engine/cascade/rules.ts';

export function lossy(alpha: number, { chances: q }: Opinion, { chances: p }: Opinion): Blend {
  const kept = q.map((chance, token) => Math.min(chance, (p[token] as number) / (1 - alpha)));
  const deferred = totalVariation(q, kept);
  const residual = totalVariation(p, q) || 1;
  const chances = kept.map(
    (chance, token) => chance + (deferred * Math.max(0, (p[token] as number) - (q[token] as number))) / residual,
  );
  return { chances, deferred };
}
