// Ordering and finding documents by name, cheaply enough to do on every keystroke in a large library.
import type { DocumentInfo } from '../../core/app/api.ts';

type Named = Pick<DocumentInfo, 'id' | 'name'>;

const collator = new Intl.Collator(undefined, { numeric: true });

export const byName = (a: Named, b: Named): number => collator.compare(a.name, b.name) || a.id - b.id;

/** A document whose indexing failed keeps its text, and stays `indexing` with an error. */
export const hasFailed = ({ status, error }: Pick<DocumentInfo, 'status' | 'error'>): boolean =>
  status === 'failed' || (status === 'indexing' && error !== undefined);

export type Order = 'name' | 'newest' | 'largest';

/** Takes documents in order of name. Failures come first, as they wait for the user. */
export function arrange<Item extends Pick<DocumentInfo, 'status' | 'error' | 'addedAt' | 'bytes'>>(
  items: Item[],
  order: Order,
): Item[] {
  const weight = ({ addedAt, bytes }: Item) => ({ name: 0, newest: addedAt, largest: bytes })[order];
  const failed = (item: Item) => Number(hasFailed(item));
  return items.toSorted((a, b) => failed(b) - failed(a) || weight(b) - weight(a));
}

/** The ids from one item to another in either direction, or only `to` when `from` is not listed. */
export function idsBetween(items: { id: number }[], from: number | undefined, to: number): number[] {
  const ids = items.map(({ id }) => id);
  const ends = [ids.indexOf(from ?? to), ids.indexOf(to)];
  return ends.includes(-1) ? [to] : ids.slice(Math.min(...ends), Math.max(...ends) + 1);
}

/** A change of `undefined` removes its document. The list is nearly in order already, so sorting it is quick. */
export function applyChanges<Item extends Named>(items: Item[], changes: Map<number, Item | undefined>): Item[] {
  const changed = [...changes.values()].filter((item) => item !== undefined);
  return items
    .filter(({ id }) => !changes.has(id))
    .concat(changed)
    .sort(byName);
}

/** Without case and accents. */
export const fold = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();

const foldedNames = new WeakMap<Named, string>();

/** The items whose name holds every word of the query. */
export function matchNames<Item extends Named>(items: Item[], query: string): Item[] {
  const words = fold(query).split(/\s+/).filter(Boolean);
  if (words.length === 0) return items;
  return items.filter((item) => {
    const name = foldedNames.get(item) ?? fold(item.name);
    foldedNames.set(item, name);
    return words.every((word) => name.includes(word));
  });
}
