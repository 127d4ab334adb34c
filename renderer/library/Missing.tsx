import { useState } from 'react';
import { Button } from '../ui/Button.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { plural } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { removeDocuments, useLibrary } from './store.ts';
import { showShelf, useLibraryView } from './view.ts';

export function Missing() {
  const { documents } = useLibrary();
  const isShown = useLibraryView(({ shelf }) => shelf === 'missing');
  // Those that were missing when the dialog opened: the user has agreed to no others.
  const [asked, setAsked] = useState<Set<number>>();
  const ids = documents.filter(({ status }) => status === 'missing').map(({ id }) => id);
  const doomed = ids.filter((id) => asked?.has(id));

  async function erase() {
    await removeDocuments(doomed);
    if (isShown) showShelf('all');
  }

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
        <FormDialog
          title={`Erase ${plural(asked.size, 'missing document')}`}
          verb="Erase"
          danger
          working="Erasing…"
          onSubmit={erase}
          onClose={() => setAsked(undefined)}
        >
          <p>Carrel deletes its copies, which may be the last. Earlier answers lose their quotes from them.</p>
        </FormDialog>
      )}
    </>
  );
}
