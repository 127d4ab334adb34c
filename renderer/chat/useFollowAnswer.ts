import { useLayoutEffect, useMemo, useState } from 'react';
import { useTurns } from './store.ts';

const MARGIN_PX = 40;
/** How far the latest turn must be out of sight before a jump to it is offered. */
const AWAY_PX = 120;

export const isAnswering = (): boolean => useTurns.getState().turns.at(-1)?.status === 'running';

/** `distance` is how far to scroll to show the last question, or the end of its answer once that outgrows the window. */
function measure(scroller: HTMLElement): { distance: number; turnTop: number } {
  const turn = scroller.querySelector('.transcript-row:last-child');
  const body = turn?.querySelector('.turn-body') ?? turn;
  if (!turn || !body) return { distance: 0, turnTop: 0 };
  const frame = scroller.getBoundingClientRect();
  const turnTop = turn.getBoundingClientRect().top - frame.top;
  const wanted = Math.max(turnTop, body.getBoundingClientRect().bottom + MARGIN_PX - frame.bottom);
  return { distance: Math.min(wanted, scroller.scrollHeight - scroller.clientHeight - scroller.scrollTop), turnTop };
}

function createFollower(scroller: HTMLElement, setAway: (away: boolean) => void) {
  let following = false;
  let last = { scrollTop: 0, turnTop: 0 };

  function note({ distance, turnTop } = measure(scroller)): void {
    last = { scrollTop: scroller.scrollTop, turnTop };
    setAway(!following && distance > AWAY_PX);
  }

  /** For whenever a height has changed. */
  function keepUp(): void {
    const { distance } = measure(scroller);
    if (following && distance > 0) scroller.scrollTop += distance;
    note();
  }

  return {
    keepUp,
    start(): void {
      following = true;
      scroller.scrollTop += measure(scroller).distance;
      note();
    },
    stop(): void {
      following = false;
    },
    onScroll(): void {
      const now = measure(scroller);
      // The position also changes when turns above are measured, but then the last turn stays where it is.
      const wentUp = scroller.scrollTop < last.scrollTop && now.turnTop > last.turnTop;
      const wentDown = scroller.scrollTop > last.scrollTop && now.turnTop < last.turnTop;
      if (wentUp && now.distance > 1) following = false;
      else if (wentDown && now.distance < MARGIN_PX && isAnswering()) following = true;
      note(now);
    },
  };
}

/** Once started, keeps the last answer in view while it grows and is formatted, until the reader scrolls up. */
export function useFollowAnswer(scroller: HTMLElement) {
  const [away, setAway] = useState(false);
  const follower = useMemo(() => createFollower(scroller, setAway), [scroller]);

  useLayoutEffect(() => {
    const listeners = new AbortController();
    const options = { signal: listeners.signal, passive: true };
    scroller.addEventListener('scroll', follower.onScroll, options);
    // Only an answer moves the page: opening a panel or the viewer leaves the reader where they are.
    scroller.addEventListener('click', () => isAnswering() || follower.stop(), options);
    const observer = new ResizeObserver(follower.keepUp);
    observer.observe(scroller);
    return () => {
      listeners.abort();
      observer.disconnect();
    };
  }, [scroller, follower]);

  return { follower, away };
}
