import { LibraryBig } from 'lucide-react';
import { useDeferredValue, useMemo, useRef, useState } from 'react';
import type { DocumentInfo, Scope } from '../../core/app/api.ts';
import { Button } from '../ui/Button.tsx';
import { LongList } from '../ui/LongList.tsx';
import { AddButtons } from './AddButtons.tsx';
import { DocumentRow } from './DocumentRow.tsx';
import { DROP_HINT } from './formats.ts';
import { arrange, hasFailed, idsBetween, matchNames } from './listing.ts';
import { Missing } from './Missing.tsx';
import { Passages } from './Passages.tsx';
import { SearchBar } from './SearchBar.tsx';
import { SelectionBar } from './SelectionBar.tsx';
import { useLibrary } from './store.ts';
import { type Shelf, select, useLibraryView } from './view.ts';

const ROW_HEIGHT = 66;
/** Few enough to leave the passages in sight. */
const ROWS_ABOVE_PASSAGES = 5;

function isOn(shelf: Shelf, document: DocumentInfo): boolean {
  const { status, notes, collectionIds } = document;
  if (typeof shelf === 'number') return collectionIds.includes(shelf);
  if (shelf === 'failed') return hasFailed(document);
  if (shelf === 'missing') return status === 'missing';
  if (shelf === 'importing') return status === 'queued' || status === 'reading' || status === 'indexing';
  return shelf === 'all' || notes.length > 0;
}

export function Documents() {
  const { documents } = useLibrary();
  const shelf = useLibraryView((view) => view.shelf);
  const query = useDeferredValue(useLibraryView((view) => view.query.trim()));
  const order = useLibraryView((view) => view.order);
  const matching = useMemo(() => {
    const found = matchNames(documents, query).filter((document) => isOn(shelf, document));
    return arrange(found, order);
  }, [documents, shelf, query, order]);
  const scope = useMemo<Scope | undefined>(
    () => (typeof shelf === 'number' ? { collectionIds: [shelf] } : undefined),
    [shelf],
  );
  const withPassages = query !== '' && (shelf === 'all' || scope !== undefined);

  if (documents.length === 0) {
    return (
      <div className="library-empty">
        <LibraryBig aria-hidden />
        <h2>The shelves are empty</h2>
        <p>{DROP_HINT}</p>
        <AddButtons primary />
      </div>
    );
  }
  return (
    <>
      <Missing />
      <SearchBar />
      {matching.length > 0 ? (
        <Rows key={`${shelf}:${query}`} documents={matching} brief={withPassages} />
      ) : (
        <p className="hint" role="status">
          {query ? 'No document here has that in its name.' : 'There are no documents here.'}
          {!query && scope && ' Drop files to add them to this collection, or select some under All documents.'}
        </p>
      )}
      {withPassages && <Passages query={query} scope={scope} />}
    </>
  );
}

function Rows({ documents, brief }: { documents: DocumentInfo[]; brief: boolean }) {
  const [all, setAll] = useState(!brief);
  const shown = useMemo(() => (all ? documents : documents.slice(0, ROWS_ABOVE_PASSAGES)), [all, documents]);
  const lastTicked = useRef<number>(undefined);

  function tick(id: number, on: boolean, extend: boolean) {
    select(idsBetween(shown, extend ? lastTicked.current : undefined, id), on);
    lastTicked.current = id;
  }

  return (
    <>
      <SelectionBar listed={documents} />
      <LongList label="Documents" items={shown} rowHeight={ROW_HEIGHT}>
        {(document) => <DocumentRow document={document} onTick={tick} />}
      </LongList>
      {brief && documents.length > ROWS_ABOVE_PASSAGES && (
        <Button variant="quiet" onClick={() => setAll(!all)}>
          {all ? 'Show fewer' : `Show all ${documents.length.toLocaleString('en')}`}
        </Button>
      )}
    </>
  );
}
