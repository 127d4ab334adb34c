import { Plus } from 'lucide-react';
import { Collections } from '../collections/Collections.tsx';
import { Folders } from '../folders/Folders.tsx';
import { useFolders } from '../folders/store.ts';
import { EmbedderOffer, Reindexing } from '../queue/Embedder.tsx';
import { QueuePanel } from '../queue/QueuePanel.tsx';
import { Tuning } from '../tuning/Tuning.tsx';
import { Button } from '../ui/Button.tsx';
import { Segmented } from '../ui/controls.tsx';
import { moveBetweenRows } from '../ui/focus.ts';
import { plural } from '../ui/format.ts';
import { Screen } from '../ui/Screen.tsx';
import { Documents } from './Documents.tsx';
import { pickDocuments } from './import.ts';
import { useLibrary } from './store.ts';
import { useLibraryView } from './view.ts';
import './library.css';

const TABS = { documents: Documents, collections: Collections, folders: Folders, tuning: Tuning };

export function LibraryScreen() {
  const count = useLibrary(({ documents }) => documents.length);
  const unavailable = useFolders(({ folders }) => folders.filter(({ state }) => state === 'unavailable').length);
  const tab = useLibraryView((view) => view.tab);
  const Tab = TABS[tab];
  return (
    <Screen
      title="Library"
      lead={
        count === 0
          ? 'The documents that Carrel answers from.'
          : `${plural(count, 'document')}. Drop files anywhere to add more.`
      }
      actions={
        count > 0 && (
          <Button variant="primary" icon={Plus} onClick={pickDocuments}>
            Add documents
          </Button>
        )
      }
    >
      {/* biome-ignore lint/a11y/noStaticElementInteractions: the keys come from the rows' own controls */}
      <div className="library stack" onKeyDown={moveBetweenRows}>
        <QueuePanel />
        <EmbedderOffer />
        <Reindexing />
        <div className="row">
          <Segmented
            label="Library section"
            value={tab}
            options={[
              ['documents', 'Documents'],
              ['collections', 'Collections'],
              ['folders', 'Folders'],
              ['tuning', 'Tuning'],
            ]}
            onChange={(value) => useLibraryView.setState({ tab: value })}
          />
          {unavailable > 0 && <span className="badge warning">{plural(unavailable, 'folder')} unavailable</span>}
        </div>
        <Tab />
      </div>
    </Screen>
  );
}
