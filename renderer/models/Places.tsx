import { FilePlus, FolderPlus } from 'lucide-react';
import { useEffect, useState } from 'react';
import type { ModelInfo, ModelPlace } from '../../core/app/api.ts';
import { desktop, request } from '../client/client.ts';
import { Button } from '../ui/Button.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { PathField, pathIn } from '../ui/fields.tsx';
import { baseName, listFacts, plural } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { RemoveButton } from '../ui/RemoveButton.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';
import { ModelList, ModelRow } from './ModelRow.tsx';
import { loadModels, useModels } from './store.ts';

/** Models that lie in other apps' folders or in the user's own. */
export function Places() {
  const { models } = useModels();
  const files = models.filter(({ origin }) => origin === 'file');
  const [places, setPlaces] = useState<ModelPlace[]>();
  const [typing, setTyping] = useState<'folder' | 'model'>();
  const { run, error } = useAction();
  const add = (path: string) => request('models.addPlace', { path }).then(setPlaces);
  const placesKey = [...new Set(files.map(({ place }) => place))].join();

  // biome-ignore lint/correctness/useExhaustiveDependencies: a file chosen elsewhere on the screen becomes a place
  useEffect(() => {
    const scan = () => void request('models.scan', {}).then(setPlaces).then(loadModels).catch(showError);
    scan();
    // A drive may have been plugged in, or another app may have downloaded a model.
    window.addEventListener('focus', scan);
    return () => window.removeEventListener('focus', scan);
  }, [placesKey]);

  async function choose(kind: 'folder' | 'model') {
    if (!desktop) return setTyping(kind);
    const [path] = await desktop.chooseFiles(kind);
    if (path) await add(path);
  }

  const hasApps = places?.some(({ app }) => app);
  return (
    <>
      <div className="card">
        <SettingRow
          title="Models that you already have"
          hint={
            <>
              They are used where they lie, and never copied or deleted. {!places && 'Looking for them…'}
              {hasApps === false && 'None were found from LM Studio or Ollama.'}
            </>
          }
          below={error && <Notice tone="error">{error}</Notice>}
        >
          <Button icon={FolderPlus} onClick={() => run(() => choose('folder'))}>
            Add a folder…
          </Button>
          <Button icon={FilePlus} onClick={() => run(() => choose('model'))}>
            Add a file…
          </Button>
        </SettingRow>
      </div>
      {places?.map((place) => (
        <Place
          key={place.path}
          place={place}
          models={files.filter((model) => model.place === place.path)}
          onForget={() => request('models.forgetPlace', { path: place.path }).then(setPlaces)}
        />
      ))}
      <ModelList label="Files in Carrel’s model folder" models={files.filter(({ place }) => !place)} />
      <ModelList label="Quantised copies" models={models.filter(({ origin }) => origin === 'copy')} />
      {typing && (
        <FormDialog
          title={typing === 'folder' ? 'Add a folder of models' : 'Add a GGUF file'}
          verb="Add"
          working="Looking for models…"
          onSubmit={async (form) => add(pathIn(form))}
          onClose={() => setTyping(undefined)}
        >
          <PathField label={typing === 'folder' ? 'Folder' : 'File'} />
        </FormDialog>
      )}
    </>
  );
}

function Place({ place, models, onForget }: { place: ModelPlace; models: ModelInfo[]; onForget(): Promise<void> }) {
  const { path, app, problem } = place;
  const name = app ?? baseName(path);
  const isExplained = models.some(({ state }) => state === 'missing');
  return (
    <div className="card rows model-place">
      <SettingRow
        title={name}
        hint={listFacts(path, plural(models.length, 'model'))}
        below={problem && !isExplained && <Notice tone="warning">{problem}</Notice>}
      >
        {!app && (
          <RemoveButton verb="Remove" name={name} onConfirm={onForget}>
            Carrel stops listing it. No file is deleted.
          </RemoveButton>
        )}
      </SettingRow>
      {models.length > 0 && (
        <ul className="card rows" aria-label={`Models in ${name}`}>
          {models.map((model) => (
            <ModelRow key={model.id} model={model} />
          ))}
        </ul>
      )}
    </div>
  );
}
