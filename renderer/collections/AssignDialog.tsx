import { useState } from 'react';
import type { DocumentInfo } from '../../core/app/api.ts';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Checkbox, Field } from '../ui/fields.tsx';
import { plural } from '../ui/format.ts';
import { assign, createCollection, useCollections } from './store.ts';

/** A collection that holds only some of the documents is left as it is, unless its box is touched. */
export function AssignDialog({ documents, onClose }: { documents: DocumentInfo[]; onClose(): void }) {
  const { collections } = useCollections();
  const [changes, setChanges] = useState(new Map<number, boolean>());

  async function save(form: FormData) {
    const ids = documents.map(({ id }) => id);
    const name = String(form.get('name')).trim();
    if (name) await assign(await createCollection(name), ids, true);
    for (const [collectionId, member] of changes) await assign(collectionId, ids, member);
  }

  return (
    <FormDialog
      title={`Collections of ${plural(documents.length, 'document')}`}
      verb="Save"
      onSubmit={save}
      onClose={onClose}
    >
      {collections.length > 0 && (
        <div className="choices">
          {collections.map(({ id, name }) => {
            const members = documents.filter(({ collectionIds }) => collectionIds.includes(id)).length;
            return (
              <Checkbox
                key={id}
                ref={(box) => {
                  if (box) box.indeterminate = !changes.has(id) && members > 0 && members < documents.length;
                }}
                checked={changes.get(id) ?? members === documents.length}
                onChange={({ target }) => setChanges(new Map(changes).set(id, target.checked))}
              >
                <span className="truncate">{name}</span>
              </Checkbox>
            );
          })}
        </div>
      )}
      <Field label="New collection" name="name" required={collections.length === 0} />
    </FormDialog>
  );
}
