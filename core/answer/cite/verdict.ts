// Whether a written reply stands, or is declined after all.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { packageRoot } from '../../base/paths.ts';
import { type Features, type Head, scoreOf } from '../../learning/head.ts';
import { addedTerms, coverage, terms } from '../../text/words.ts';
import type { Answer } from '../answer.ts';
import type { StageContext } from '../stages/stage.ts';
import type { Caution } from '../stages/types.ts';
import type { Evidence } from '../types.ts';
import { citedClaims } from './citations.ts';
import { lacksNumber, placesOf } from './numbers.ts';
import { isRefusal } from './refusal.ts';

export const VERDICT_FILE = join(packageRoot, 'resources', 'heads', 'verdict.json');

/** The log-odds of a right answer below which one is declined. */
const LEAST_ODDS: Record<Caution, number> = { low: -1, normal: 0, high: 1 };
const PLACES_READ = 3;

export type Reply = Pick<Answer, 'text' | 'citations' | 'unsupportedRanges'>;

export interface Reading {
  sources: Evidence[];
  /** Search had so few passages to choose from that low scores mean little. */
  isFew: boolean;
}

let shipped: Head | undefined;

function verdictHead(): Head {
  shipped ??= z
    .object({ head: z.record(z.string(), z.number()) })
    .parse(JSON.parse(readFileSync(VERDICT_FILE, 'utf8'))).head;
  return shipped;
}

const refuses = ({ text, citations }: ReturnType<typeof citedClaims>[number]): boolean =>
  isRefusal(
    text,
    citations.map(({ quote }) => quote),
  );

export function opensWithRefusal(reply: Reply): boolean {
  const [first] = citedClaims(reply);
  return first !== undefined && refuses(first);
}

export function hasSupport(reply: Reply): boolean {
  return citedClaims(reply).some(
    (claim) =>
      claim.citations.length > 0 &&
      !refuses(claim) &&
      !reply.unsupportedRanges?.some(([start]) => start === claim.start),
  );
}

/** Of the first sentence that cites anything. A small model often answers with a true sentence about something else. */
export async function verdictFeatures(
  reply: Reply,
  { sources, isFew }: Reading,
  { question, relevanceOf }: Pick<StageContext, 'question' | 'relevanceOf'>,
): Promise<Features | undefined> {
  const claim = citedClaims(reply).find(({ citations }) => citations.length > 0);
  if (!claim) return undefined;
  const places = placesOf(claim.citations, sources);
  const quoted = (each: typeof places): string[] => each.map(({ above, quote }) => `${above}\n${quote}`);
  const relevances = await relevanceOf(quoted(placesOf(reply.citations.slice(0, PLACES_READ), sources)));
  return {
    bias: 1,
    relevance: Math.max(...relevances) / 5,
    added: coverage(addedTerms(claim.text, question), terms(quoted(places).join('\n'))),
    lacksNumber: Number(lacksNumber(claim.text, question, places)),
    few: Number(isFew),
  };
}

export async function seemsRight(
  reply: Reply,
  reading: Reading,
  caution: Caution,
  context: StageContext,
): Promise<boolean> {
  const features = await verdictFeatures(reply, reading, context);
  return features !== undefined && scoreOf(verdictHead(), features) >= LEAST_ODDS[caution];
}
