import { useMemo, useState } from 'react';
import type { Scope } from '../../core/app/api.ts';
import { useCollections } from '../collections/store.ts';
import { matchNames } from '../library/listing.ts';
import { useLibrary } from '../library/store.ts';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Checkbox } from '../ui/fields.tsx';
import { moveBetweenRows } from '../ui/focus.ts';
import { listFacts, plural } from '../ui/format.ts';

const FILES_SHOWN = 50;

interface Props {
  scope?: Scope;
  onChoose(scope: Scope | null): void;
  onClose(): void;
}

export function ScopeDialog({ scope, onChoose, onClose }: Props) {
  const { collections } = useCollections();
  const { documents } = useLibrary();
  const [collectionIds, setCollectionIds] = useState(() => stillThere(scope?.collectionIds, collections));
  const [documentIds, setDocumentIds] = useState(() => stillThere(scope?.documentIds, documents));
  const [query, setQuery] = useState('');
  // Those chosen earlier come first, and nothing moves while boxes are ticked.
  const files = useMemo(() => {
    const earlier = new Set(scope?.documentIds);
    const found = matchNames(documents, query);
    return [
      ...found.filter(({ id }) => earlier.has(id)),
      ...found.filter(({ id, status }) => !earlier.has(id) && status !== 'failed'),
    ];
  }, [documents, query, scope]);
  const chosen = listFacts(
    collectionIds.size > 0 && plural(collectionIds.size, 'collection'),
    documentIds.size > 0 && plural(documentIds.size, 'file'),
  );

  async function save() {
    onChoose(chosen ? { collectionIds: [...collectionIds], documentIds: [...documentIds] } : null);
  }

  return (
    <FormDialog title="Limit this chat" verb="Apply" onSubmit={save} onClose={onClose}>
      {collections.length > 0 && (
        <>
          <h3 className="eyebrow">Collections</h3>
          <Choices label="Collections" items={collections} ids={collectionIds} onChange={setCollectionIds} />
        </>
      )}
      <h3 className="eyebrow">Files</h3>
      <input
        className="input"
        type="search"
        autoComplete="off"
        aria-label="Find a file"
        placeholder="Find a file"
        value={query}
        onChange={(event) => setQuery(event.target.value)}
      />
      <Choices label="Files" items={files.slice(0, FILES_SHOWN)} ids={documentIds} onChange={setDocumentIds} />
      {files.length === 0 && <p className="hint">No file has that in its name.</p>}
      {files.length > FILES_SHOWN && (
        <p className="hint">Type a name to find the other {(files.length - FILES_SHOWN).toLocaleString('en')}.</p>
      )}
      <p role="status">{chosen ? `Chosen: ${chosen}` : 'With nothing chosen, answers come from all your documents.'}</p>
    </FormDialog>
  );
}

function stillThere(ids: number[] | undefined, items: { id: number }[]): Set<number> {
  const wanted = new Set(ids);
  return new Set(items.map(({ id }) => id).filter((id) => wanted.has(id)));
}

interface ChoicesProps {
  label: string;
  items: { id: number; name: string; path?: string }[];
  ids: Set<number>;
  onChange(ids: Set<number>): void;
}

function Choices({ label, items, ids, onChange }: ChoicesProps) {
  function toggle(id: number) {
    const next = new Set(ids);
    if (!next.delete(id)) next.add(id);
    onChange(next);
  }

  return (
    <fieldset className="choices" aria-label={label} onKeyDown={moveBetweenRows}>
      {items.map(({ id, name, path }) => (
        <Checkbox key={id} data-column="choice" checked={ids.has(id)} onChange={() => toggle(id)}>
          <span className="truncate" title={path}>
            {name}
          </span>
        </Checkbox>
      ))}
    </fieldset>
  );
}
