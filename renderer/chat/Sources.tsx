import { memo } from 'react';
import type { Citation } from '../../core/app/api.ts';
import { useLibrary } from '../library/store.ts';
import { openCitation, useViewer } from '../viewer/store.ts';
import './sources.css';

export const Sources = memo(function Sources({ citations, label }: { citations: Citation[]; label: string }) {
  if (citations.length === 0) return null;
  return (
    <div className="sources">
      <h3 className="eyebrow">{label}</h3>
      <ol aria-label={label}>
        {citations.map((citation) => (
          <Source key={citation.number} citation={citation} />
        ))}
      </ol>
    </div>
  );
});

function Source({ citation }: { citation: Citation }) {
  const open = useViewer(({ place }) => place?.citation === citation);
  const pageCount = useLibrary(({ documents }) => documents.find(({ id }) => id === citation.documentId)?.pageCount);
  return (
    <li>
      <button type="button" className="source" aria-current={open} onClick={() => openCitation(citation)}>
        <span className="citation-number">{citation.number}</span>
        <span className="source-name">
          <span className="truncate">{citation.name}</span>
          {pageCount !== 1 && <span className="hint">page {citation.page}</span>}
        </span>
        <span className="source-quote" dir="auto">
          {citation.quote || 'The quote was removed with its document.'}
        </span>
      </button>
    </li>
  );
}
