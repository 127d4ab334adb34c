/** Replaces the item with the same id, or adds it at the end. */
export function upsert<Item extends { id: unknown }>(items: Item[], item: Item): Item[] {
  const index = items.findIndex(({ id }) => id === item.id);
  return index < 0 ? [...items, item] : items.with(index, item);
}
