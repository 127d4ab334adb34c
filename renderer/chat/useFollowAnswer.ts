import { type RefObject, useEffect } from 'react';
import { useTurns } from './store.ts';

const MARGIN_PX = 40;

/** The scroll position that shows the last question, or the end of its answer once that outgrows the window. */
function readingPosition(scroller: HTMLElement): number {
  const turn = scroller.querySelector('.turn:last-of-type');
  const body = turn?.querySelector('.turn-body');
  if (!turn || !body) return 0;
  const frame = scroller.getBoundingClientRect();
  const distance = Math.max(
    turn.getBoundingClientRect().top - frame.top,
    body.getBoundingClientRect().bottom + MARGIN_PX - frame.bottom,
  );
  return Math.min(scroller.scrollTop + distance, scroller.scrollHeight - scroller.clientHeight);
}

/** Moves to each new turn, and keeps its growing answer in view until the reader scrolls up. */
export function useFollowAnswer(scroller: RefObject<HTMLElement | null>, turnCount: number): void {
  useEffect(() => {
    const element = scroller.current;
    if (!element?.firstElementChild || turnCount === 0) return;
    element.scrollTop = readingPosition(element);
    let lastTop = element.scrollTop;
    let following = true;
    let wasRunning = false;

    const onScroll = () => {
      if (element.scrollTop > readingPosition(element) - MARGIN_PX) following = true;
      else if (element.scrollTop < lastTop) following = false;
      lastTop = element.scrollTop;
    };
    // Only an answer moves the page: opening a panel or the viewer leaves the reader where they are.
    const observer = new ResizeObserver(() => {
      const running = useTurns.getState().turns.at(-1)?.status === 'running';
      if (following && (running || wasRunning))
        element.scrollTop = Math.max(element.scrollTop, readingPosition(element));
      wasRunning = running;
    });

    observer.observe(element.firstElementChild);
    element.addEventListener('scroll', onScroll);
    return () => {
      observer.disconnect();
      element.removeEventListener('scroll', onScroll);
    };
  }, [scroller, turnCount]);
}
