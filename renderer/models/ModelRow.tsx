import { Download, Pause, Play, RotateCcw } from 'lucide-react';
import { useState } from 'react';
import type { ModelFit, ModelInfo } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { loadSettings, saveSettings, useSetting } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { Progress } from '../ui/controls.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { rescueFocus } from '../ui/focus.ts';
import { formatPercent, formatRoughly, formatSize, listFacts, messageOf } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { RemoveButton } from '../ui/RemoveButton.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';
import { useEstimates } from './estimates.ts';
import { Fit } from './Fit.tsx';
import { install, isInstalling, loadModels, pause, useModels } from './store.ts';
import { TokenButton } from './Token.tsx';

export function describeProgress({ state, progress }: ModelInfo): string {
  if (!progress?.total) return 'Starting…';
  const { done, total, checking, quantizing, bytesPerSecond, secondsLeft } = progress;
  const timeLeft = secondsLeft !== undefined && `${formatRoughly(secondsLeft)} left`;
  if (state === 'converting') {
    return listFacts(quantizing ? 'Making it smaller' : 'Converting', formatPercent(done / total), timeLeft);
  }
  return listFacts(
    state === 'paused' && 'Paused',
    `${formatSize(done)} of ${formatSize(total)}`,
    checking && 'checking what has arrived',
    bytesPerSecond !== undefined && `${formatSize(bytesPerSecond)}/s`,
    timeLeft,
  );
}

export function DownloadProgress({ model }: { model: ModelInfo }) {
  const { title, progress } = model;
  return (
    <div className="model-progress">
      <Progress
        label={`Downloading ${title}`}
        fraction={progress?.total ? progress.done / progress.total : undefined}
      />
      <p className="hint">{describeProgress(model)}</p>
    </div>
  );
}

/** `fit` is for a file that the estimates do not cover yet. */
export function ModelRow({ model, fit }: { model: ModelInfo; fit?: ModelFit }) {
  const { id, title, origin, state, role, bytes, licence, description, progress } = model;
  const isTarget = useSetting('target') === id;
  const shownFit = useEstimates(({ estimates }) => estimates?.fits[id]) ?? fit;
  const { run, error: refusal } = useAction();
  const installing = isInstalling(model);
  const isUnderWay = installing || progress !== undefined;
  // A download's failure is part of the model's state, and ends with that.
  const problem = model.error ?? (state === 'ready' ? refusal : undefined);
  const download = () => install(request('models.get', { model: id })).catch(showUnreported);

  // One button through all states, so that it keeps the focus.
  function mainAction() {
    if (installing) return { icon: Pause, children: 'Pause', onClick: () => pause(id) };
    if (state === 'ready') {
      const use = () => run(() => saveSettings({ target: id }).then(rescueFocus));
      return role === 'generate' && !isTarget ? { children: 'Use', onClick: use } : undefined;
    }
    if (origin === 'file') return undefined;
    if (state === 'failed') return { icon: RotateCcw, children: 'Try again', onClick: download };
    if (state === 'paused') return { icon: Play, children: 'Resume', onClick: download };
    return { icon: Download, children: 'Download', onClick: download };
  }
  const action = mainAction();

  return (
    <li aria-label={title} className="model-row">
      <SettingRow
        title={
          <>
            {title}
            {id === 'starter' && <span className="badge">Short answers</span>}
            {origin !== 'catalogue' && role !== 'generate' && <span className="badge">For search</span>}
            {state === 'missing' && <span className="badge warning">Missing</span>}
            {isTarget && state === 'ready' && <span className="badge accent">In use</span>}
          </>
        }
        hint={
          <>
            <p>{description}</p>
            <p>{listFacts(bytes !== undefined && formatSize(bytes), licence && `Licence: ${licence}`)}</p>
            {shownFit && state !== 'missing' && <Fit fit={shownFit} />}
          </>
        }
        below={
          <>
            {isUnderWay && <DownloadProgress model={model} />}
            {problem && <Notice tone={origin === 'file' && state !== 'ready' ? 'warning' : 'error'}>{problem}</Notice>}
            {problem && model.errorCode === 'download-denied' && (
              <div>
                <TokenButton onSaved={() => void download()} />
              </div>
            )}
          </>
        }
      >
        {action && <Button {...action} />}
        {isUnderWay ? <CancelButton model={model} /> : <Removal model={model} />}
      </SettingRow>
    </li>
  );
}

/** The core reports a download that failed, and the row shows it. A request that never got that far has no row. */
function showUnreported(error: unknown): void {
  if (!useModels.getState().models.some((model) => model.error === messageOf(error))) showError(error);
}

async function remove(model: string): Promise<void> {
  await request('models.remove', { model });
  await Promise.all([loadModels(), loadSettings()]);
}

function CancelButton({ model: { id, title } }: { model: ModelInfo }) {
  const [asking, setAsking] = useState(false);
  return (
    <>
      <Button variant="quiet" onClick={() => setAsking(true)}>
        Cancel
      </Button>
      {asking && (
        <FormDialog
          title={`Discard the download of “${title}”`}
          verb="Discard"
          danger
          onSubmit={() => remove(id)}
          onClose={() => setAsking(false)}
        >
          <p>What has arrived is deleted. To go on later, pause it instead.</p>
        </FormDialog>
      )}
    </>
  );
}

function Removal({ model: { id, title, origin, state } }: { model: ModelInfo }) {
  if (state === 'missing' || (state === 'failed' && origin === 'hub')) {
    return (
      <Button variant="quiet" onClick={() => remove(id).then(rescueFocus, showError)}>
        Forget
      </Button>
    );
  }
  if (state !== 'ready' || origin === 'file') return null;
  return (
    <RemoveButton verb="Remove" name={title} onConfirm={() => remove(id)}>
      Its files are deleted from this computer.{' '}
      {origin === 'copy' ? 'The original stays.' : 'You can download it again.'}
    </RemoveButton>
  );
}

export function ModelList({ label, models }: { label: string; models: ModelInfo[] }) {
  if (models.length === 0) return null;
  return (
    <ul className="card rows" aria-label={label}>
      {models.map((model) => (
        <ModelRow key={model.id} model={model} />
      ))}
    </ul>
  );
}
