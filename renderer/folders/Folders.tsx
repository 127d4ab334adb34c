import { FolderPlus, RefreshCw } from 'lucide-react';
import { useEffect, useState } from 'react';
import type { FolderInfo } from '../../core/app/api.ts';
import { desktop, request } from '../client/client.ts';
import { useCollections } from '../collections/store.ts';
import { loadDocuments, useLibrary } from '../library/store.ts';
import { Button } from '../ui/Button.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Checkbox, PathField, pathIn, Select } from '../ui/fields.tsx';
import { baseName, listFacts, plural } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { showFolders, useFolders } from './store.ts';

const STATES: Record<FolderInfo['state'], [text: string, tone: string]> = {
  watching: ['Watching', 'accent'],
  scanning: ['Scanning', ''],
  unavailable: ['Unavailable', 'warning'],
};

const browse = desktop && (async () => (await desktop?.chooseFiles('folder'))?.[0]);

function describeSkipped({ count, names }: NonNullable<FolderInfo['skipped']>): string {
  const more = count > names.length ? ` and ${count - names.length} more` : '';
  return `Skipped as hidden, or of a kind that Carrel does not read: ${names.join(', ')}${more}.`;
}

export function Folders() {
  const { folders } = useFolders();
  const [adding, setAdding] = useState(false);
  return (
    <>
      <div className="row">
        <Button icon={FolderPlus} onClick={() => setAdding(true)}>
          Watch a folder
        </Button>
        {folders.length > 0 && (
          <Button
            variant="quiet"
            icon={RefreshCw}
            onClick={() => request('folders.rescan', {}).then(showFolders, showError)}
          >
            Scan now
          </Button>
        )}
      </div>
      {folders.length > 0 && (
        <ul className="card rows" aria-label="Watched folders">
          {folders.map((folder) => (
            <FolderRow key={folder.id} folder={folder} />
          ))}
        </ul>
      )}
      <p className="hint">
        Carrel follows new, changed, moved and deleted files in a watched folder, and catches up after it was closed. A
        document whose file is gone is kept as missing. While a drive is unplugged, its documents stay in search.
      </p>
      {adding && <WatchDialog onClose={() => setAdding(false)} />}
    </>
  );
}

function WatchDialog({ onClose }: { onClose(): void }) {
  const { collections } = useCollections();
  const count = useFolders(({ folders }) => folders.length);
  const [countBefore] = useState(count);

  // The first scan of a large folder takes a while, and its row shows that better than this dialog.
  useEffect(() => {
    if (count > countBefore) onClose();
  }, [count, countBefore, onClose]);

  async function watch(form: FormData) {
    const collectionId = Number(form.get('collection'));
    showFolders(await request('folders.watch', { path: pathIn(form), ...(collectionId > 0 && { collectionId }) }));
  }

  return (
    <FormDialog title="Watch a folder" verb="Watch" working="Scanning…" onSubmit={watch} onClose={onClose}>
      <PathField label="Folder" browse={browse} />
      {collections.length > 0 && (
        // biome-ignore lint/a11y/noLabelWithoutControl: Select is the control
        <label className="field">
          Put its documents in
          <Select name="collection">
            <option value="">No collection</option>
            {collections.map(({ id, name }) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </Select>
        </label>
      )}
    </FormDialog>
  );
}

function FolderRow({ folder: { id, path, state, problem, skipped, collectionId } }: { folder: FolderInfo }) {
  const [locating, setLocating] = useState(false);
  const [stopping, setStopping] = useState(false);
  const collection = useCollections(({ collections }) => collections.find((other) => other.id === collectionId));
  const size = useLibrary(({ documents }) => documents.filter(({ folderId }) => folderId === id).length);
  const [text, tone] = STATES[state];
  const name = baseName(path);

  async function locate(form: FormData) {
    showFolders(await request('folders.locate', { folderId: id, path: pathIn(form) }));
  }

  async function stop(form: FormData) {
    showFolders(await request('folders.unwatch', { folderId: id, removeDocuments: form.has('remove') }));
    await loadDocuments();
  }

  return (
    <li aria-label={name}>
      <SettingRow
        title={
          <>
            <span className="truncate">{name}</span>
            <span className={`badge ${tone}`} role="status">
              {text}
            </span>
          </>
        }
        hint={listFacts(path, plural(size, 'document'), collection && `in ${collection.name}`)}
        below={
          (problem || skipped) && (
            <>
              {problem && <Notice tone="warning">{problem}</Notice>}
              {skipped && <p className="hint">{describeSkipped(skipped)}</p>}
            </>
          )
        }
      >
        {state === 'unavailable' && (
          <Button aria-label={`Locate ${name}`} onClick={() => setLocating(true)}>
            Locate…
          </Button>
        )}
        <Button aria-label={`Stop watching ${name}`} onClick={() => setStopping(true)}>
          Stop watching
        </Button>
      </SettingRow>
      {locating && (
        <FormDialog
          title={`Locate “${name}”`}
          verb="Locate"
          working="Scanning…"
          onSubmit={locate}
          onClose={() => setLocating(false)}
        >
          <p>
            If the folder was renamed or moved, say where it is now. Its documents follow, with their collections and
            quotes.
          </p>
          <PathField label="Folder" browse={browse} />
        </FormDialog>
      )}
      {stopping && (
        <FormDialog
          title={`Stop watching “${name}”`}
          verb="Stop watching"
          onSubmit={stop}
          onClose={() => setStopping(false)}
        >
          <p>Carrel no longer follows changes there. Your own files are not touched.</p>
          {size > 0 && <Checkbox name="remove">Also remove its {plural(size, 'document')} from the library</Checkbox>}
        </FormDialog>
      )}
    </li>
  );
}
