// A prompt is quick as far as it begins with what the model has read, so passages that were read ahead keep their places.
import type { Evidence } from '../types.ts';
import type { Found } from './evidence.ts';
import { withinCap } from './pick-passages.ts';
import { select } from './select.ts';

const MOST_PASSAGES = 3;

const isAmong = (list: Evidence[], { chunkId, text }: Evidence): boolean =>
  list.some((each) => each.chunkId === chunkId && each.text === text);

function whileAmong(read: Evidence[], list: Evidence[]): Evidence[] {
  const firstStray = read.findIndex((passage) => !isAmong(list, passage));
  return firstStray < 0 ? read : read.slice(0, firstStray);
}

const chosenIn = (found: Found): Evidence[] => (found.isChosen ? found.passages : select(found.passages, 'chat'));

/** What to read for an unfinished question, whole, since its last words decide which sentences matter. */
export function likelyPassages(found: Found, read: Evidence[]): Evidence[] {
  if (found.isDeclined) return read;
  const ranked = found.searched ?? found.passages;
  const [chosen, near] = [chosenIn(found), select(ranked, 'chat')];
  const likely = [...chosen.map((passage) => ({ ...passage, shown: undefined })), ...near];
  const following = (kept: Evidence[]): Evidence[] => {
    const all = [...kept, ...likely].filter((passage, at, list) => !isAmong(list.slice(0, at), passage));
    return withinCap(all).slice(0, MOST_PASSAGES);
  };
  for (let kept = whileAmong(read, likely); ; kept = kept.slice(0, -1)) {
    const list = following(kept);
    if (kept.length === 0 || !chosen[0] || isAmong(list, chosen[0])) return list;
  }
}

/** The passages that were read, up to the last that is needed, and then the other needed ones. Nothing if none is. */
export function withReadAhead(found: Found, read: Evidence[]): Evidence[] | undefined {
  const [chosen, searched] = [chosenIn(found), found.searched ?? found.passages];
  const usable = whileAmong(read, searched);
  if (!usable.some((passage) => isAmong(chosen, passage))) return undefined;
  const kept = usable.slice(0, usable.findLastIndex((passage) => isAmong(chosen, passage)) + 1);
  const current = kept.flatMap((passage) => searched.find(({ chunkId }) => chunkId === passage.chunkId) ?? []);
  return [...current, ...chosen.filter((passage) => !isAmong(kept, passage))];
}
