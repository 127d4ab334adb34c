import { startTransition, useEffect, useRef, useState } from 'react';
import { type Formatted, format } from './format.ts';
import type { Block } from './types.ts';
import { parseInWorker } from './worker-client.ts';

const MOST_REMEMBERED = 200;
const LONGEST_PAUSE_MS = 200;

/** By text, oldest first. An answer that is scrolled to again has its full height at once. */
const remembered = new Map<string, Formatted>();
let queue = Promise.resolve();

function remember(formatted: Formatted): void {
  remembered.set(formatted.text, formatted);
  const [oldest] = remembered.keys();
  if (remembered.size > MOST_REMEMBERED && oldest !== undefined) remembered.delete(oldest);
}

/** False for the first frames. A turn that a dragged scroll bar passes is gone by then, and is never parsed. */
function useHasLasted(): boolean {
  const [hasLasted, setHasLasted] = useState(false);
  useEffect(() => {
    let frame = requestAnimationFrame(() => {
      frame = requestAnimationFrame(() => setHasLasted(true));
    });
    return () => cancelAnimationFrame(frame);
  }, []);
  return hasLasted;
}

/** The blocks of the newest text that has been parsed. Texts that are outdated before their turn are skipped. */
export function useBlocks(text: string, streaming: boolean): Block[] | undefined {
  const [shown, setShown] = useState(() => remembered.get(text));
  const latest = useRef(shown);
  const hasLasted = useHasLasted();

  useEffect(() => {
    if (!hasLasted) return;
    let wanted = true;
    queue = queue.then(async () => {
      if (!wanted) return;
      const began = performance.now();
      const known = streaming ? undefined : remembered.get(text);
      // Of a text that grows, the last state alone is worth its place.
      if (latest.current) remembered.delete(latest.current.text);
      latest.current = known ?? (await format(parseInWorker, text, streaming, latest.current));
      const formatted = latest.current;
      // A whole answer is drawn in slices. A stream's next token would interrupt that for ever.
      if (streaming) setShown(formatted);
      else startTransition(() => setShown(formatted));
      if (!streaming) return remember(latest.current);
      // The model needs the processor more: a stream keeps the worker busy half of the time at most.
      await new Promise((resume) => setTimeout(resume, Math.min(performance.now() - began, LONGEST_PAUSE_MS)));
    });
    return () => {
      wanted = false;
    };
  }, [text, streaming, hasLasted]);

  return shown?.blocks;
}
