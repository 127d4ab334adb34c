import type { Span } from './locate.ts';

/** A span of a text, with whatever of the passage lies in it highlighted. */
export function Marked({ text, span, passage }: { text: string; span: Span; passage?: Span }) {
  const start = Math.max(span.start, passage?.start ?? span.end);
  const end = Math.min(span.end, passage?.end ?? span.start);
  if (start >= end) return text.slice(span.start, span.end);
  return (
    <>
      {text.slice(span.start, start)}
      <mark>{text.slice(start, end)}</mark>
      {text.slice(end, span.end)}
    </>
  );
}
