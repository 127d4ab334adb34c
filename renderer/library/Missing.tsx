import { useState } from 'react';
import { Button } from '../ui/Button.tsx';
import { plural } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { RemoveDialog } from './RemoveDialog.tsx';
import { useLibrary } from './store.ts';
import { showShelf, useLibraryView } from './view.ts';

export function Missing() {
  const { documents } = useLibrary();
  const isShown = useLibraryView(({ shelf }) => shelf === 'missing');
  // Those that were missing when the dialog opened: the user has agreed to no others.
  const [asked, setAsked] = useState<Set<number>>();
  const missing = documents.filter(({ status }) => status === 'missing');
  const ids = missing.map(({ id }) => id);
  const doomed = missing.filter(({ id }) => asked?.has(id));

  const actions = (
    <>
      {!isShown && (
        <Button variant="quiet" onClick={() => showShelf('missing')}>
          Show
        </Button>
      )}
      <Button onClick={() => setAsked(new Set(ids))}>Erase all missing</Button>
    </>
  );
  return (
    <>
      {ids.length > 0 && (
        <Notice tone="warning" action={actions}>
          {plural(ids.length, 'document is', 'documents are')} missing from a watched folder, and left out of search.
          Collections and quotes are kept until the files return.
        </Notice>
      )}
      {asked && (
        <RemoveDialog
          title={`Erase ${plural(asked.size, 'missing document')}`}
          verb="Erase"
          documents={doomed}
          onRemoved={() => isShown && showShelf('all')}
          onClose={() => setAsked(undefined)}
        />
      )}
    </>
  );
}
