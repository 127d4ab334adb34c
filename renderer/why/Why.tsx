import { ChevronRight } from 'lucide-react';
import { useState } from 'react';
import type { Kept, StageReport, StoredPassage } from '../../core/app/api.ts';
import { formatDuration, plural } from '../ui/format.ts';
import { openCitation } from '../viewer/store.ts';
import { STAGES } from './labels.ts';
import { piecesOf } from './pieces.ts';
import { usePassages } from './usePassages.ts';
import './why.css';

export function Why({ reports }: { reports: StageReport[] }) {
  const [open, setOpen] = useState(false);
  return (
    <details className="why" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary className="hint">
        <ChevronRight aria-hidden />
        Why this answer
      </summary>
      {open && <Stages reports={reports} />}
    </details>
  );
}

function Stages({ reports }: { reports: StageReport[] }) {
  const passages = usePassages(reports.flatMap(({ kept = [] }) => kept.map(({ chunkId }) => chunkId)));
  return (
    <ol className="why-stages" aria-label="Stages">
      {reports.map(({ stage, ms, remark, stoodAside, kept }, index) => (
        <li key={stage} data-aside={stoodAside}>
          <div className="row">
            <strong className="grow">{STAGES[stage].title}</strong>
            <span className="hint">{stoodAside ? 'stood aside' : formatDuration(ms)}</span>
          </div>
          {remark && <p className="hint">{remark}</p>}
          {kept && passages && (
            <Changes
              before={reports.slice(0, index).findLast((report) => report.kept)?.kept}
              after={kept}
              passages={passages}
            />
          )}
        </li>
      ))}
    </ol>
  );
}

function Changes({ before = [], after, passages }: { before?: Kept[]; after: Kept[]; passages: StoredPassage[] }) {
  const within = (list: Kept[], id: number) => list.find(({ chunkId }) => chunkId === id);
  const added = after.filter(({ chunkId }) => !within(before, chunkId));
  const isSearch = added.length > 0 || before.length === 0;
  const listed = isSearch ? added : [...after, ...before.filter(({ chunkId }) => !within(after, chunkId))];
  if (listed.length === 0) return <p className="hint">No passage was found.</p>;
  const verb = after.some(({ spans }) => spans) ? 'Kept parts of' : 'Kept';
  return (
    <details>
      <summary className="hint">
        <ChevronRight aria-hidden />
        {isSearch
          ? `Found ${plural(added.length, 'passage')}`
          : `${verb} ${after.length} of ${plural(before.length, 'passage')}`}
      </summary>
      <ul className="why-passages">
        {listed.map(({ chunkId }) => {
          const passage = passages.find((stored) => stored.chunkId === chunkId);
          if (!passage)
            return (
              <li key={chunkId} className="hint">
                This passage is no longer in the library.
              </li>
            );
          return (
            <li key={chunkId}>
              <button
                type="button"
                className="why-source"
                onClick={() => openCitation({ ...passage, number: 0, quote: passage.text })}
              >
                {passage.name}, page {passage.page}
              </button>
              {!within(after, chunkId) && <span className="badge">Dropped</span>}
              <p dir="auto">
                {piecesOf(passage.text, within(before, chunkId), within(after, chunkId)).map(
                  ({ start, text, isKept }) =>
                    isKept && !isSearch ? <mark key={start}>{text}</mark> : <span key={start}>{text}</span>,
                )}
              </p>
            </li>
          );
        })}
      </ul>
    </details>
  );
}
