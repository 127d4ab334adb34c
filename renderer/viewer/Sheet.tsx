import { type ReactNode, useLayoutEffect, useRef } from 'react';
import type { Page, PageWord } from '../../core/app/api.ts';
import { marksOf } from './boxes.ts';
import type { Span } from './locate.ts';
import { reveal } from './reveal.ts';
import { useViewer } from './store.ts';

export interface DrawnPageProps {
  documentId: number;
  page: Page;
  passage?: Span;
  /** 1 fits the page to the viewer's width. */
  zoom: number;
  onUnavailable(reason: string): void;
}

interface Props extends Pick<DrawnPageProps, 'page' | 'passage'> {
  /** Absent until the page is drawn, and new each time that it is. */
  drawing: unknown;
  width?: string;
  children: ReactNode;
}

const percent = (fraction: number) => `${fraction * 100}%`;

function placed([x0, y0, x1, y1]: PageWord['box']) {
  return { left: percent(x0), top: percent(y0), width: percent(x1 - x0), height: percent(y1 - y0) };
}

/** A drawn page, with the passage marked where its words have boxes, or the cited figure framed. */
export function Sheet({ page, passage, drawing, width, children }: Props) {
  const sheet = useRef<HTMLDivElement>(null);
  const frame = useViewer(({ place }) => (place?.figure?.page === page.page ? place.figure.box : undefined));

  useLayoutEffect(() => {
    if (drawing && sheet.current) reveal(sheet.current);
  }, [drawing]);

  return (
    <div ref={sheet} className="sheet" style={{ width }}>
      {children}
      {frame && Boolean(drawing) && <mark className="frame" style={placed(frame)} />}
      {marksOf(page, drawing ? passage : undefined).map(({ start, end, box }) => (
        <mark key={start} style={placed(box)}>
          {page.text.slice(start, end)}
        </mark>
      ))}
    </div>
  );
}
