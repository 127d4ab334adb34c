import { type RefObject, useCallback, useEffect, useRef } from 'react';
import { useTurns } from './store.ts';

const NEAR_END_PX = 40;

/** Keeps a growing answer in view until the reader scrolls up. Returns the function that resumes following. */
export function useFollowEnd(scroller: RefObject<HTMLElement | null>): () => void {
  const following = useRef(true);

  useEffect(() => {
    const element = scroller.current;
    if (!element?.firstElementChild) return;
    let lastTop = element.scrollTop;
    let wasRunning = false;

    const onScroll = () => {
      if (element.scrollHeight - element.scrollTop - element.clientHeight < NEAR_END_PX) following.current = true;
      else if (element.scrollTop < lastTop) following.current = false;
      lastTop = element.scrollTop;
    };
    // Only an answer moves the page: opening a panel or the viewer leaves the reader where they are.
    const observer = new ResizeObserver(() => {
      const running = useTurns.getState().turns.at(-1)?.status === 'running';
      if (following.current && (running || wasRunning)) element.scrollTop = element.scrollHeight;
      wasRunning = running;
    });

    observer.observe(element.firstElementChild);
    element.addEventListener('scroll', onScroll);
    return () => {
      observer.disconnect();
      element.removeEventListener('scroll', onScroll);
    };
  }, [scroller]);

  return useCallback(() => {
    following.current = true;
    scroller.current?.scrollTo({ top: scroller.current.scrollHeight });
  }, [scroller]);
}
