import { totalmem } from 'node:os';
import { type CatalogueEntry, RANKED, STARTER } from '../catalogue.ts';
import type { ModelFit, ModelOffer } from '../types.ts';
import { isQuickEnough, pairOf } from './fit.ts';
import { foreseenHeader } from './headers.ts';

/** A first answer should not wait for more. The Models screen recommends the larger ones. */
const LARGEST_DOWNLOAD = 6e9;
/** Weights of this share of all memory leave room for their cache and for other programs. */
const SAFE_SHARE = 0.25;
/** Any larger may be too slow on a processor that has not been timed. */
const LARGEST_UNTIMED = 3e9;

/** Best first. */
export const FIRST_CANDIDATES = RANKED.filter(({ bytes }) => bytes <= LARGEST_DOWNLOAD);

export interface Situation {
  /** Absent if this computer could not be measured. */
  fits?: Record<string, ModelFit>;
  memoryBytes: number;
  /** The models whose download is under way or paused. */
  begun?: string[];
}

export function memoryOfMachine(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}

/** The chat model that suits the machine, those below it, and last the starter. A download that has begun leads. */
export function firstOffers({ fits, memoryBytes, begun = [] }: Situation): ModelOffer[] {
  const lightest = FIRST_CANDIDATES.at(-1) as CatalogueEntry;
  const suits = (entry: CatalogueEntry): boolean => {
    const fit = fits?.[entry.id];
    const weights = entry.shape ? foreseenHeader(entry, entry.shape).bytes : entry.bytes;
    const hasRoom = weights <= SAFE_SHARE * memoryBytes;
    if (!fit) return hasRoom && weights <= LARGEST_UNTIMED;
    // The lightest is worth closing other programs for: below it, nothing chats.
    return isQuickEnough(fit, fits?.[lightest.id]) || (entry === lightest && hasRoom);
  };
  const first = FIRST_CANDIDATES.find(({ id }) => begun.includes(id)) ?? FIRST_CANDIDATES.find(suits);
  const entries = first ? FIRST_CANDIDATES.slice(FIRST_CANDIDATES.indexOf(first)) : [];
  const offers = entries
    .filter((entry) => entry === first || suits(entry))
    .map((entry) => ({ ...pairOf(entry, fits?.[entry.id]), fit: fits?.[entry.id] }));
  return [...offers, { target: STARTER }];
}
