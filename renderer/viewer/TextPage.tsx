import { useLayoutEffect, useMemo, useRef, useState } from 'react';
import type { DocumentInfo } from '../../core/app/api.ts';
import { Button } from '../ui/Button.tsx';
import type { Span } from './locate.ts';
import { Marked } from './Marked.tsx';
import { reveal } from './reveal.ts';
import { rowAbove, type Section, toSections, toWholeLines } from './sections.ts';
import { TextTable } from './TextTable.tsx';

/** A page may be a whole file, however long. Laying out megabytes at once would freeze the window. */
const STRETCH = 20_000;
/** In these a bar is only a bar. */
const VERBATIM: DocumentInfo['format'][] = ['code', 'json', 'text'];

interface Props {
  text: string;
  format: DocumentInfo['format'];
  passage?: Span;
}

export function TextPage({ text, format, passage }: Props) {
  const sheet = useRef<HTMLDivElement>(null);
  const [reach, setReach] = useState({ before: STRETCH, after: STRETCH });
  const { start, end } = toWholeLines(text, {
    start: (passage?.start ?? 0) - reach.before,
    end: (passage?.end ?? 0) + reach.after,
  });
  const sections = useMemo(
    (): Section[] => (VERBATIM.includes(format) ? [{ start, end }] : toSections(text, { start, end })),
    [text, format, start, end],
  );

  useLayoutEffect(() => {
    if (sheet.current) reveal(sheet.current);
  }, []);

  return (
    <div ref={sheet} className="text-page" data-format={format}>
      {start > 0 && (
        <Button onClick={() => setReach({ ...reach, before: reach.before + STRETCH })}>Show earlier text</Button>
      )}
      {sections.map((section) => {
        if (!section.rows) {
          return (
            <p key={section.start} dir="auto">
              <Marked text={text} span={section} passage={passage} />
            </p>
          );
        }
        const header = section.start === start ? rowAbove(text, section) : undefined;
        const rows = header ? [header, ...section.rows] : section.rows;
        return <TextTable key={section.start} text={text} rows={rows} passage={passage} />;
      })}
      {!/\S/.test(text) && <p className="hint">No text could be read from this page.</p>}
      {end < text.length && (
        <Button onClick={() => setReach({ ...reach, after: reach.after + STRETCH })}>Show more</Button>
      )}
    </div>
  );
}
