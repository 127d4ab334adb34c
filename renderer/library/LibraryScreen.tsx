import { LibraryBig, Plus } from 'lucide-react';
import { useState } from 'react';
import type { DocumentInfo } from '../../core/api.ts';
import { Button } from '../ui/Button.tsx';
import { plural } from '../ui/format.ts';
import { Screen } from '../ui/Screen.tsx';
import { AddButtons } from './AddButtons.tsx';
import { DocumentRow } from './DocumentRow.tsx';
import { pickDocuments } from './import.ts';
import { useImportingCount, useLibrary } from './store.ts';
import './library.css';

const ROWS_AT_ONCE = 200;
const names = new Intl.Collator(undefined, { numeric: true });

function failedFirstThenByName(a: DocumentInfo, b: DocumentInfo): number {
  return Number(b.status === 'failed') - Number(a.status === 'failed') || names.compare(a.name, b.name);
}

export function LibraryScreen() {
  const { documents } = useLibrary();
  const importing = useImportingCount();
  const [filter, setFilter] = useState('');
  const [limit, setLimit] = useState(ROWS_AT_ONCE);

  if (documents.length === 0) {
    return (
      <Screen title="Library" lead="The documents that Carrel answers from.">
        <div className="library-empty">
          <LibraryBig aria-hidden />
          <h2>The shelves are empty</h2>
          <p>Drop PDF, Markdown or text files anywhere in this window.</p>
          <AddButtons primary />
        </div>
      </Screen>
    );
  }

  const matching = documents.filter(({ name }) => name.toLowerCase().includes(filter.trim().toLowerCase()));
  return (
    <Screen
      title="Library"
      lead={`${plural(documents.length, 'document')}${importing > 0 ? `, ${importing} still being read` : ''}. Drop files anywhere to add more.`}
      actions={
        <Button variant="primary" icon={Plus} onClick={pickDocuments}>
          Add documents
        </Button>
      }
    >
      <div className="stack">
        <input
          className="input"
          type="search"
          aria-label="Filter by name"
          placeholder="Filter by name"
          value={filter}
          onChange={(event) => setFilter(event.target.value)}
        />
        {matching.length === 0 ? (
          <p className="hint">No document has that in its name.</p>
        ) : (
          <ul className="card rows" aria-label="Documents">
            {matching
              .sort(failedFirstThenByName)
              .slice(0, limit)
              .map((document) => (
                <DocumentRow key={document.id} document={document} />
              ))}
          </ul>
        )}
        {matching.length > limit && <Button onClick={() => setLimit(limit + ROWS_AT_ONCE)}>Show more</Button>}
      </div>
    </Screen>
  );
}
