import { useState } from 'react';
import type { DocumentInfo } from '../../core/app/api.ts';
import { assign, useCollections } from '../collections/store.ts';
import { Button } from '../ui/Button.tsx';
import { Checkbox, Select } from '../ui/fields.tsx';
import { isAbsolutePath } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';
import { ENCODINGS } from './formats.ts';
import { retryDocument } from './import.ts';

export function DocumentDetails({ document }: { document: DocumentInfo }) {
  const { collections } = useCollections();
  const { id, path, collectionIds } = document;
  return (
    <dl className="document-facts">
      <dt>From</dt>
      <dd>
        {isAbsolutePath(path) ? path : 'An upload'}
        {document.folderId !== undefined && ', in a watched folder'}
      </dd>
      <dt>Added</dt>
      <dd>{new Date(document.addedAt).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' })}</dd>
      {collections.length > 0 && (
        <>
          <dt>Collections</dt>
          <dd className="row">
            {collections.map((collection) => (
              <Checkbox
                key={collection.id}
                checked={collectionIds.includes(collection.id)}
                onChange={({ target }) => assign(collection.id, [id], target.checked).catch(showError)}
              >
                <span className="truncate">{collection.name}</span>
              </Checkbox>
            ))}
          </dd>
        </>
      )}
      <dt>Text</dt>
      <dd className="stack">
        <ReadAgain document={document} />
      </dd>
    </dl>
  );
}

/** In another encoding where the format has one; otherwise as it is, such as after a language for scans was added. */
function ReadAgain({ document }: { document: DocumentInfo }) {
  const [chosen, setChosen] = useState<string>();
  const { run, busy, error } = useAction();
  const encoding = chosen ?? document.encoding;
  const listed = encoding === 'auto' || Object.values(ENCODINGS).some((names) => encoding && names.includes(encoding));
  return (
    <>
      <div className="row">
        {encoding && (
          <Select
            aria-label={`Encoding of ${document.name}`}
            value={encoding}
            onChange={(event) => setChosen(event.target.value)}
          >
            <option value="auto">Let Carrel choose</option>
            {!listed && <option>{encoding}</option>}
            {Object.entries(ENCODINGS).map(([script, names]) => (
              <optgroup key={script} label={script}>
                {names.map((name) => (
                  <option key={name}>{name}</option>
                ))}
              </optgroup>
            ))}
          </Select>
        )}
        <Button
          aria-disabled={busy}
          onClick={() =>
            busy || run(() => retryDocument(document, chosen ? { encoding } : {}).then(() => setChosen(undefined)))
          }
        >
          Read again
        </Button>
      </div>
      {error && <Notice tone="error">{error}</Notice>}
    </>
  );
}
