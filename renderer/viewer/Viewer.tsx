import { X } from 'lucide-react';
import { useEffect, useRef } from 'react';
import type { DocumentInfo } from '../../core/app/api.ts';
import { canOpen, useLibrary } from '../library/store.ts';
import { IconButton } from '../ui/Button.tsx';
import { ErrorBoundary } from '../ui/ErrorBoundary.tsx';
import { Explanation } from './Explanation.tsx';
import { Reader } from './Reader.tsx';
import { closeViewer, type Place, useViewer } from './store.ts';
import './viewer.css';

export function Viewer() {
  const { place } = useViewer();
  return place ? <Panel place={place} /> : null;
}

function Panel({ place }: { place: Place }) {
  const { documentId, citation, figure, name } = place;
  const panel = useRef<HTMLElement>(null);
  const opener = useRef(document.activeElement);
  // A document that was removed and added again has a new id, and the same path.
  const info = useLibrary(
    ({ documents }) =>
      documents.find(({ id }) => id === documentId) ?? documents.find(({ path }) => path === citation?.file),
  );

  // biome-ignore lint/correctness/useExhaustiveDependencies: each opening takes the focus
  useEffect(() => {
    const active = document.activeElement;
    if (active !== document.body && !panel.current?.contains(active)) opener.current = active;
    // Opening narrows the chat, which may push the citation out of sight.
    opener.current?.scrollIntoView({ block: 'nearest' });
    panel.current?.focus();
  }, [documentId, citation, figure]);

  useEffect(
    () => () => {
      if (document.activeElement === document.body && opener.current instanceof HTMLElement) opener.current.focus();
    },
    [],
  );

  return (
    <aside ref={panel} className="viewer" aria-label="Document viewer" tabIndex={-1}>
      <header>
        <h2 className="truncate grow" title={info?.path}>
          {name}
        </h2>
        <IconButton icon={X} label="Close viewer" onClick={closeViewer} />
      </header>
      <ErrorBoundary key={`${info?.id}:${info?.revision}:${citation?.page}:${citation?.start}:${figure?.id}`}>
        {info && canOpen(info) ? <Reader info={info} place={place} /> : <Unavailable info={info} place={place} />}
      </ErrorBoundary>
    </aside>
  );
}

function Unavailable({ info, place }: { info?: DocumentInfo; place: Place }) {
  const reason = info
    ? (info.error ?? 'This document is still being read.')
    : 'This document was removed from your library.';
  return <Explanation reason={reason} quote={place.citation?.quote} />;
}
