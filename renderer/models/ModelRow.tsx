import { Download, RotateCcw } from 'lucide-react';
import type { ModelInfo } from '../../core/api.ts';
import { ignoreCancelled, request } from '../client/client.ts';
import { loadSettings, saveSettings, useSetting } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { Progress } from '../ui/controls.tsx';
import { formatSize } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { RemoveButton } from '../ui/RemoveButton.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';
import { isInstalling, loadModels } from './store.ts';

export function describeProgress({ state, progress }: ModelInfo): string {
  if (state === 'converting') return 'Converting…';
  return progress?.total ? `${formatSize(progress.done)} of ${formatSize(progress.total)}` : 'Starting…';
}

export function ModelRow({ model }: { model: ModelInfo }) {
  const { id, title, state, progress } = model;
  const isTarget = useSetting('target') === id;
  const { run, error } = useAction();
  const installing = isInstalling(model);
  const problem = installing ? undefined : (error ?? model.error);

  async function remove() {
    await request('models.remove', { model: id });
    await Promise.all([loadModels(), loadSettings()]);
  }

  return (
    <li aria-label={title}>
      <SettingRow
        title={
          <>
            {title}
            {id === 'starter' && <span className="badge">Short answers</span>}
            {isTarget && state === 'ready' && <span className="badge accent">In use</span>}
          </>
        }
        hint={[model.description, model.licence && `Licence: ${model.licence}`].filter(Boolean).join(' ')}
        below={
          <>
            {installing && (
              <Progress
                label={`Downloading ${title}`}
                fraction={progress?.total ? progress.done / progress.total : undefined}
              />
            )}
            {problem && <Notice tone="error">{problem}</Notice>}
          </>
        }
      >
        <span className="hint model-size">
          {installing ? describeProgress(model) : model.bytes && formatSize(model.bytes)}
        </span>
        {installing && <Button onClick={() => request('models.cancel', { model: id }).catch(showError)}>Cancel</Button>}
        {(state === 'absent' || state === 'failed') && (
          <Button
            icon={state === 'failed' ? RotateCcw : Download}
            onClick={() => run(() => request('models.get', { model: id }).catch(ignoreCancelled))}
          >
            {state === 'failed' ? 'Try again' : 'Download'}
          </Button>
        )}
        {state === 'ready' && model.role === 'generate' && !isTarget && (
          <Button onClick={() => run(() => saveSettings({ target: id }))}>Use</Button>
        )}
        {state === 'ready' && model.path !== id && (
          <RemoveButton verb="Remove" name={title} onConfirm={remove}>
            Its files are deleted from this computer. You can download it again.
          </RemoveButton>
        )}
      </SettingRow>
    </li>
  );
}
