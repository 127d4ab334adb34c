import { type Range, useVirtualizer } from '@tanstack/react-virtual';
import { ArrowDown } from 'lucide-react';
import { useCallback, useDeferredValue, useEffect, useEffectEvent, useLayoutEffect, useRef, useState } from 'react';
import { createPortal } from 'react-dom';
import { useShallow } from 'zustand/react/shallow';
import { Button } from '../ui/Button.tsx';
import { withRows } from '../ui/LongList.tsx';
import { Announcer } from './Announcer.tsx';
import { useChats, useTurns } from './store.ts';
import { TurnView } from './TurnView.tsx';
import { isAnswering, useFollowAnswer } from './useFollowAnswer.ts';

/** Errs high: too low a guess would have turns drawn that turn out to be out of sight. */
const USUAL_TURN_PX = 900;
const TOP_PADDING_PX = 16;
/** Turns that are drawn on each side of those in sight, once these are. */
const OVERSCAN = 2;
const QUESTION_PX = 100;

export function Transcript({ chatId }: { chatId: number }) {
  const title = useChats(({ chats }) => chats.find(({ id }) => id === chatId)?.title);
  // Deferred, so that receiving a long chat and drawing it are separate tasks.
  const hasTurns = useDeferredValue(useTurns(({ turns }) => turns.length > 0));
  const [scroller, setScroller] = useState<HTMLElement | null>(null);

  return (
    <div className="transcript-frame">
      <h1 className="visually-hidden">{title}</h1>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls by keyboard */}
      <section className="transcript" ref={setScroller} aria-label="Conversation" tabIndex={0}>
        {scroller && hasTurns && <Turns scroller={scroller} />}
      </section>
      <Announcer />
    </div>
  );
}

/** The turns near the eye, the last one, and the focused one with a neighbour on each side for Tab to move to. */
function useDrawnRows(focused: number): (range: Range) => number[] {
  const lastStart = useRef<number>(undefined);
  return useCallback(
    (range) => {
      // While the scroll bar is dragged, each frame draws other turns, and those out of sight would be wasted.
      const leaps = Math.abs(range.startIndex - (lastStart.current ?? range.startIndex)) > OVERSCAN + 1;
      lastStart.current = range.startIndex;
      const aroundFocus = focused < 0 ? [] : [focused - 1, focused, focused + 1];
      return withRows(leaps ? { ...range, overscan: 0 } : range, [range.count - 1, ...aroundFocus]);
    },
    [focused],
  );
}

/** Draws few of the turns, so that a chat's length costs nothing. */
function Turns({ scroller }: { scroller: HTMLElement }) {
  const ids = useTurns(useShallow(({ turns }) => turns.map(({ id }) => id)));
  const revealId = useTurns(({ revealTurnId }) => revealTurnId);
  const [focusedId, setFocusedId] = useState(-1);
  const { follower, away } = useFollowAnswer(scroller);
  const height = useRef(0);
  const opened = useRef(false);
  const [focused, revealed] = [ids.indexOf(focusedId), ids.indexOf(revealId ?? -1)];

  const rows = useVirtualizer({
    count: ids.length,
    overscan: useDeferredValue(OVERSCAN, 0),
    paddingStart: TOP_PADDING_PX,
    // A turn that grows moves the others in the same frame, and without a render.
    directDomUpdates: true,
    directDomUpdatesMode: 'position',
    getScrollElement: () => scroller,
    // Lets the first turns be drawn in the deferred render, rather than in its commit.
    initialRect: useState(() => scroller.getBoundingClientRect())[0],
    initialOffset: (revealed < 0 ? ids.length - 1 : revealed) * USUAL_TURN_PX,
    estimateSize: () => USUAL_TURN_PX,
    getItemKey: useCallback((index: number) => ids[index] ?? index, [ids]),
    rangeExtractor: useDrawnRows(focused),
    onChange(list) {
      if (list.getTotalSize() === height.current) return;
      height.current = list.getTotalSize();
      follower.keepUp();
    },
  });
  // Answers are formatted a moment after they are drawn, which must not move what is being read.
  rows.shouldAdjustScrollPositionOnItemSizeChange = ({ index, start, end }, _, { scrollOffset, scrollDirection }) => {
    const top = scrollOffset ?? 0;
    return index < ids.length - 1 && start < top && (end <= top + 1 || scrollDirection === 'backward');
  };

  function showLatest(): void {
    rows.cancelScroll();
    follower.start();
  }

  function showTurn(index: number): void {
    follower.stop();
    if (index === 0) rows.scrollToOffset(0);
    else rows.scrollToIndex(index, { align: 'start' });
  }

  // A question that is in sight stays under the pointer, which may be stepping through its versions.
  const reveal = useEffectEvent((index: number) => {
    const top = (rows.measurementsCache[index]?.start ?? 0) - scroller.scrollTop;
    if (opened.current && top >= 0 && top < scroller.clientHeight - QUESTION_PX) follower.stop();
    else showTurn(index);
  });
  useLayoutEffect(() => {
    if (revealed < 0) return;
    reveal(revealed);
    useTurns.setState({ revealTurnId: undefined });
  }, [revealed]);

  // Another version of an earlier turn also changes the last one, and leaves the reader in place.
  const onLastTurn = useEffectEvent(() => {
    if (revealed < 0 && (!opened.current || isAnswering())) showLatest();
    opened.current = true;
  });
  const lastId = ids.at(-1);
  useLayoutEffect(() => void (lastId !== undefined && onLastTurn()), [lastId]);

  // The browser's own glide to an end falls short of it, as turns are measured on the way.
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    const isTaken = event.target instanceof Element && event.target.matches('input, textarea, select, [role="slider"]');
    if (isTaken || event.shiftKey || (event.key !== 'Home' && event.key !== 'End')) return;
    event.preventDefault();
    scroller.focus();
    if (event.key === 'Home') showTurn(0);
    else showLatest();
  });
  useEffect(() => {
    scroller.addEventListener('keydown', onKeyDown);
    return () => scroller.removeEventListener('keydown', onKeyDown);
  }, [scroller]);

  const jump = (
    <Button
      className="jump-to-latest"
      icon={ArrowDown}
      onClick={() => {
        scroller.focus();
        showLatest();
      }}
    >
      Jump to latest
    </Button>
  );

  return (
    <div className="chat-column" ref={rows.containerRef}>
      {rows.getVirtualItems().map(({ index, key }) => (
        // biome-ignore lint/a11y/noStaticElementInteractions: it only notes where the focus is
        <div
          key={key}
          className="transcript-row"
          ref={rows.measureElement}
          data-index={index}
          onFocus={() => setFocusedId(Number(key))}
        >
          <TurnView index={index} last={index === ids.length - 1} />
        </div>
      ))}
      {away && scroller.parentElement && createPortal(jump, scroller.parentElement)}
    </div>
  );
}
