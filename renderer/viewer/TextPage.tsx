import { useLayoutEffect, useRef, useState } from 'react';
import { Button } from '../ui/Button.tsx';
import type { Span } from './locate.ts';
import { reveal } from './reveal.ts';

/** A text file is one page, however long. Laying out megabytes at once would freeze the window. */
const STRETCH = 60_000;

export function TextPage({ text, passage }: { text: string; passage?: Span }) {
  const sheet = useRef<HTMLDivElement>(null);
  const { start, end } = passage ?? { start: 0, end: 0 };
  const [reach, setReach] = useState({ before: STRETCH, after: STRETCH });
  const from = Math.max(0, start - reach.before);
  const to = end + reach.after;

  useLayoutEffect(() => {
    if (sheet.current) reveal(sheet.current);
  }, []);

  return (
    <div ref={sheet} className="text-page">
      {from > 0 && (
        <Button onClick={() => setReach({ ...reach, before: reach.before + STRETCH })}>Show earlier text</Button>
      )}
      <p dir="auto">
        {text.slice(from, start)}
        {passage && <mark>{text.slice(start, end)}</mark>}
        {text.slice(end, to)}
      </p>
      {text.trim() === '' && <p className="hint">No text could be read from this page.</p>}
      {to < text.length && (
        <Button onClick={() => setReach({ ...reach, after: reach.after + STRETCH })}>Show more</Button>
      )}
    </div>
  );
}
