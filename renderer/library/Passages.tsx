import { memo, useEffect, useMemo, useRef, useState } from 'react';
import type { Citation, Hit, Scope } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { listFacts, messageOf, plural } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { Section } from '../ui/Screen.tsx';
import { openCitation, useViewer } from '../viewer/store.ts';
import { excerpt } from './excerpt.ts';
import { FORMATS } from './formats.ts';
import { isReadable, useLibrary } from './store.ts';
import './passages.css';

const TYPING_PAUSE_MS = 250;
const COUNT = 20;

interface Found {
  query: string;
  hits: Hit[];
  error?: string;
}

/** A search runs the models and cannot be cancelled, so one runs at a time and only the latest waits behind it. */
function useSearch(query: string, scope?: Scope): Found | undefined {
  const [found, setFound] = useState<Found>();
  const running = useRef(Promise.resolve());
  // While a large import runs, only a library that becomes searchable at all is worth another search.
  const searchable = useLibrary(({ documents }) => documents.some(isReadable));
  useEffect(() => {
    let current = true;
    async function search() {
      if (!current) return;
      try {
        const hits = searchable ? await request('search.query', { query, count: COUNT, ...(scope && { scope }) }) : [];
        if (current) setFound({ query, hits });
      } catch (error) {
        if (current) setFound({ query, hits: [], error: messageOf(error) });
      }
    }
    const timer = setTimeout(() => {
      running.current = running.current.then(search);
    }, TYPING_PAUSE_MS);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [query, scope, searchable]);
  return found;
}

export function Passages({ query, scope }: { query: string; scope?: Scope }) {
  const found = useSearch(query, scope);
  const { documents } = useLibrary();
  const searching = found?.query !== query;
  const rows = (found?.hits ?? []).flatMap((hit) => {
    const source = documents.find(({ id }) => id === hit.documentId);
    if (!source) return [];
    const page = source.pageCount > 1 ? `${FORMATS[source.format].part ?? 'page'} ${hit.page}` : undefined;
    return <PassageRow key={hit.chunkId} hit={hit} query={found?.query ?? ''} page={page} />;
  });
  const summary = rows.length === 0 ? 'No passage matches.' : `${plural(rows.length, 'passage')}, closest first`;
  return (
    <Section title="Passages">
      {!searching && found.error ? (
        <Notice tone="error">{found.error}</Notice>
      ) : (
        <p className="hint" role="status">
          {searching ? 'Searching…' : summary}
        </p>
      )}
      {rows.length > 0 && (
        <ol className="card rows passages" aria-busy={searching}>
          {rows}
        </ol>
      )}
    </Section>
  );
}

const PassageRow = memo(function PassageRow({ hit, query, page }: { hit: Hit; query: string; page?: string }) {
  const citation = useMemo<Citation>(() => ({ ...hit, number: 1, quote: hit.text }), [hit]);
  const open = useViewer(({ place }) => place?.citation === citation);
  return (
    <li>
      <button
        type="button"
        className="passage"
        data-column="open"
        aria-current={open}
        onClick={() => openCitation(citation)}
      >
        <span className="passage-source">
          <span className="truncate">{hit.name}</span>
          <span className="hint truncate">
            {listFacts(page, !hit.name.startsWith(hit.heading ?? '') && hit.heading)}
          </span>
        </span>
        <span className="passage-text" dir="auto">
          {excerpt(hit.text, query).map(({ start, text, matched }) =>
            matched ? <mark key={start}>{text}</mark> : text,
          )}
        </span>
      </button>
    </li>
  );
});
