import { defaultRangeExtractor, type Range, useVirtualizer } from '@tanstack/react-virtual';
import { type ReactNode, useCallback, useEffect, useMemo, useState } from 'react';
import './long-list.css';

interface Props<Item> {
  label: string;
  items: Item[];
  /** The usual height of a row. Each is measured once it is drawn. */
  rowHeight: number;
  children(item: Item): ReactNode;
}

/** The rows in sight, and those of `others` that exist. */
export function withRows(range: Range, others: number[]): number[] {
  const indices = new Set([...others, ...defaultRangeExtractor(range)]);
  return [...indices].filter((index) => index >= 0 && index < range.count).sort((a, b) => a - b);
}

/** A list inside a `Screen` that draws only the rows near the eye and the focus, so that its length costs nothing. */
export function LongList<Item extends { id: number }>({ label, items, rowHeight, children }: Props<Item>) {
  const [list, setList] = useState<HTMLElement | null>(null);
  const [focusedId, setFocusedId] = useState<number>();
  const focused = useMemo(() => items.findIndex(({ id }) => id === focusedId), [items, focusedId]);
  const screen = list?.closest('.screen') ?? null;
  const top = useOffsetTop(list);

  const rows = useVirtualizer({
    enabled: screen !== null,
    count: items.length,
    overscan: 6,
    scrollMargin: top,
    getScrollElement: () => screen,
    // Without this, a list that appears on a scrolled screen would send it back to the top.
    initialOffset: () => screen?.scrollTop ?? 0,
    estimateSize: () => rowHeight,
    getItemKey: useCallback((index: number) => items[index]?.id ?? index, [items]),
    // The arrows, Home and End need a row to move to, wherever the screen has scrolled.
    rangeExtractor: useCallback(
      (range: Range) => withRows(range, [0, focused - 1, focused, focused + 1, range.count - 1]),
      [focused],
    ),
  });

  return (
    <ul ref={setList} className="card rows long-list" aria-label={label} style={{ height: rows.getTotalSize() }}>
      {rows.getVirtualItems().map(({ index, key, start }) => {
        const item = items[index];
        if (!item) return null;
        return (
          <li
            key={key}
            ref={rows.measureElement}
            data-index={index}
            aria-posinset={index + 1}
            aria-setsize={items.length}
            style={{ top: start - top }}
            onFocus={() => setFocusedId(item.id)}
          >
            {children(item)}
          </li>
        );
      })}
    </ul>
  );
}

/** Follows the element down the screen as panels above it come and go. */
function useOffsetTop(element: HTMLElement | null): number {
  const [top, setTop] = useState(0);
  useEffect(() => {
    if (!element?.parentElement) return;
    const observer = new ResizeObserver(() => setTop(element.offsetTop));
    observer.observe(element.parentElement);
    return () => observer.disconnect();
  }, [element]);
  return top;
}
