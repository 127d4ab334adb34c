import { MessageSquare, Pencil, Plus } from 'lucide-react';
import { useState } from 'react';
import type { CollectionInfo } from '../../core/app/api.ts';
import { showShelf } from '../library/view.ts';
import { askAbout } from '../scope/store.ts';
import { Button, IconButton } from '../ui/Button.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Field } from '../ui/fields.tsx';
import { plural } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { RemoveButton } from '../ui/RemoveButton.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { useAction } from '../ui/useAction.ts';
import { createCollection, removeCollection, renameCollection, useCollectionSize, useCollections } from './store.ts';

export function Collections() {
  const { collections } = useCollections();
  const [name, setName] = useState('');
  const { run, busy, error } = useAction();
  return (
    <>
      <form
        className="row"
        onSubmit={(event) => {
          event.preventDefault();
          void run(() => createCollection(name).then(() => setName('')));
        }}
      >
        <input
          className="input grow"
          autoComplete="off"
          aria-label="Name of a new collection"
          placeholder="Name of a new collection"
          value={name}
          onChange={(event) => setName(event.target.value)}
        />
        <Button type="submit" icon={Plus} disabled={busy || !name.trim()}>
          Create
        </Button>
      </form>
      {error && <Notice tone="error">{error}</Notice>}
      {collections.length > 0 && (
        <ul className="card rows" aria-label="Collections">
          {collections.map((collection) => (
            <CollectionRow key={collection.id} collection={collection} />
          ))}
        </ul>
      )}
      <p className="hint">
        A collection groups documents, so that a search or a chat can keep to them. To fill one, select documents and
        choose Collections. A document can be in several.
      </p>
    </>
  );
}

function CollectionRow({ collection: { id, name } }: { collection: CollectionInfo }) {
  const [renaming, setRenaming] = useState(false);
  const size = useCollectionSize(id);

  return (
    <li aria-label={name}>
      <SettingRow title={<span className="truncate">{name}</span>} hint={plural(size, 'document')}>
        <Button aria-label={`Show ${name}`} onClick={() => showShelf(id)}>
          Show
        </Button>
        <Button
          icon={MessageSquare}
          aria-label={`Ask about ${name}`}
          disabled={size === 0}
          onClick={() => askAbout({ collectionIds: [id] })}
        >
          Ask
        </Button>
        <IconButton icon={Pencil} label={`Rename ${name}`} onClick={() => setRenaming(true)} />
        <RemoveButton verb="Delete" name={name} onConfirm={() => removeCollection(id)}>
          Its documents stay in the library. A chat that is limited to it finds nothing until you change its limit.
        </RemoveButton>
      </SettingRow>
      {renaming && (
        <FormDialog
          title={`Rename “${name}”`}
          verb="Rename"
          onSubmit={(form) => renameCollection(id, String(form.get('name')))}
          onClose={() => setRenaming(false)}
        >
          <Field label="Name" name="name" defaultValue={name} onFocus={({ target }) => target.select()} />
        </FormDialog>
      )}
    </li>
  );
}
