import { ChevronLeft, ChevronRight, Highlighter, ZoomIn, ZoomOut } from 'lucide-react';
import { type ComponentType, lazy, Suspense, useEffect, useState } from 'react';
import type { DocumentInfo, Page } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { FigurePlate } from '../figures/Figures.tsx';
import { IconButton } from '../ui/Button.tsx';
import { Segmented } from '../ui/controls.tsx';
import { messageOf } from '../ui/format.ts';
import { Explanation } from './Explanation.tsx';
import { ImagePage } from './ImagePage.tsx';
import { findCitation } from './locate.ts';
import type { DrawnPageProps } from './Sheet.tsx';
import { type Place, turnTo } from './store.ts';
import { TextPage } from './TextPage.tsx';

const PdfPage = lazy(() => import('./PdfPage.tsx'));
const DRAWINGS: Partial<Record<DocumentInfo['format'], ComponentType<DrawnPageProps>>> = {
  pdf: PdfPage,
  // Its stored copy is a PDF.
  tiff: PdfPage,
  image: ImagePage,
};
const ZOOMS = [1, 1.5, 2, 3];

function usePage(documentId: number, page: number): { loaded?: Page; error?: string } {
  const [state, setState] = useState<{ loaded?: Page; error?: string }>({});
  useEffect(() => {
    let current = true;
    request('library.page', { documentId, page }).then(
      (loaded) => current && setState({ loaded }),
      (error) => current && setState({ error: messageOf(error) }),
    );
    return () => {
      current = false;
    };
  }, [documentId, page]);
  return state;
}

export function Reader({ info, place: { page, citation, figure } }: { info: DocumentInfo; place: Place }) {
  const [view, setView] = useState<'page' | 'text'>('page');
  const [zoom, setZoom] = useState(0);
  const [whyText, setWhyText] = useState<string>();
  const { loaded, error } = usePage(info.id, page);
  const Drawing = DRAWINGS[info.format];
  const drawn = Drawing && view === 'page';
  // Removing a document erases its quotes, and it may since have been added again.
  const cited = loaded && citation?.page === loaded.page && citation.quote !== '';
  const passage = cited ? findCitation(loaded.text, citation) : undefined;

  function changeView(next: typeof view, reason?: string) {
    setView(next);
    setWhyText(reason);
  }

  return (
    <>
      {(Drawing || info.pageCount > 1) && (
        <div className="viewer-tools">
          <IconButton
            icon={ChevronLeft}
            label="Previous page"
            disabled={page <= 1}
            onClick={() => turnTo(Math.min(page - 1, info.pageCount))}
          />
          <span role="status">
            Page {page} of {info.pageCount}
          </span>
          <IconButton
            icon={ChevronRight}
            label="Next page"
            disabled={page >= info.pageCount}
            onClick={() => turnTo(page + 1)}
          />
          {citation && citation.page !== page && (
            <IconButton icon={Highlighter} label="Back to the cited passage" onClick={() => turnTo(citation.page)} />
          )}
          <span className="grow" />
          {drawn && (
            <>
              <IconButton icon={ZoomOut} label="Zoom out" disabled={zoom === 0} onClick={() => setZoom(zoom - 1)} />
              <IconButton
                icon={ZoomIn}
                label="Zoom in"
                disabled={zoom === ZOOMS.length - 1}
                onClick={() => setZoom(zoom + 1)}
              />
            </>
          )}
          {Drawing && (
            <Segmented
              label="View"
              value={view}
              options={[
                ['page', 'Page'],
                ['text', 'Text'],
              ]}
              onChange={changeView}
            />
          )}
        </div>
      )}
      {error && <Explanation reason={error} quote={citation?.quote} />}
      {whyText && <Explanation reason={whyText} />}
      {passage?.moved && (
        <Explanation reason="This document has changed since the answer. The passage is still here." />
      )}
      {cited && !passage && (
        <Explanation
          reason="This document has changed, and the passage is no longer on this page."
          quote={citation.quote}
        />
      )}
      {loaded && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        <section className="viewer-desk" tabIndex={0} aria-label={`Page ${loaded.page}`}>
          {!drawn && figure?.page === loaded.page && <FigurePlate figure={figure} />}
          {drawn ? (
            <Suspense>
              <Drawing
                documentId={info.id}
                page={loaded}
                passage={passage}
                zoom={ZOOMS[zoom] ?? 1}
                onUnavailable={(reason) => changeView('text', `${reason} Its text is shown instead.`)}
              />
            </Suspense>
          ) : (
            <TextPage key={loaded.page} text={loaded.text} format={info.format} passage={passage} />
          )}
        </section>
      )}
    </>
  );
}
