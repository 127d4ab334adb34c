import { Notice } from '../ui/Notice.tsx';

/** Says why the viewer cannot show what was asked for. */
export function Explanation({ reason, quote }: { reason: string; quote?: string }) {
  return (
    <div className="viewer-note stack">
      <Notice tone="warning">
        {reason} {quote && 'The answer relied on this passage:'}
      </Notice>
      {quote && <blockquote dir="auto">{quote}</blockquote>}
    </div>
  );
}
