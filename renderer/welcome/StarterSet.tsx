import { Download, RotateCcw } from 'lucide-react';
import type { ModelInfo } from '../../core/api.ts';
import { ignoreCancelled, request } from '../client/client.ts';
import { describeProgress } from '../models/ModelRow.tsx';
import { isInstalling } from '../models/store.ts';
import { Button } from '../ui/Button.tsx';
import { Progress } from '../ui/controls.tsx';
import { formatSize } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';

function purposeOf({ id, role }: ModelInfo): string {
  if (role === 'embed') return 'finds passages';
  if (role === 'rerank') return 'ranks them';
  return id === 'starter' ? 'writes short answers' : 'speeds up the writing';
}

function stateOf(model: ModelInfo): string {
  if (model.state === 'ready') return 'Ready';
  return isInstalling(model) ? describeProgress(model) : formatSize(model.bytes ?? 0);
}

function shareDone({ state, progress }: ModelInfo): number {
  if (state === 'ready' || state === 'converting') return 1;
  return progress?.total ? progress.done / progress.total : 0;
}

const totalBytes = (models: ModelInfo[], share = (_: ModelInfo) => 1) =>
  models.reduce((total, model) => total + (model.bytes ?? 0) * share(model), 0);

export function StarterSet({ models }: { models: ModelInfo[] }) {
  const { run, busy, error } = useAction();
  const missing = models.filter(({ state }) => state !== 'ready');
  const working = busy || models.some(isInstalling);
  const problem = error ?? missing.find((model) => model.error)?.error;

  function cancel() {
    Promise.all(missing.map(({ id }) => request('models.cancel', { model: id }))).catch(showError);
  }

  return (
    <>
      <ul className="starter-set">
        {models.map((model) => (
          <li key={model.id}>
            <span className="grow">
              {model.title} <span className="hint">{purposeOf(model)}</span>
            </span>
            <span className="hint">{stateOf(model)}</span>
          </li>
        ))}
      </ul>
      {!working && problem && <Notice tone="error">{problem}</Notice>}
      <div className="row starter-action">
        {working && (
          <div className="grow">
            <Progress
              label="Downloading the starter models"
              fraction={totalBytes(models, shareDone) / (totalBytes(models) || 1)}
            />
          </div>
        )}
        <Button
          variant={working ? 'plain' : 'primary'}
          icon={working ? undefined : problem ? RotateCcw : Download}
          onClick={working ? cancel : () => run(() => request('models.getStarterSet', {}).catch(ignoreCancelled))}
        >
          {working ? 'Cancel' : problem ? 'Try again' : `Download ${formatSize(totalBytes(missing))}`}
        </Button>
        {!working && <span className="hint">Once, from Hugging Face. After that, Carrel works offline.</span>}
      </div>
    </>
  );
}
