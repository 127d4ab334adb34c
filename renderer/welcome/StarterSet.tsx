import { Download, Pause, Play, RotateCcw } from 'lucide-react';
import type { ModelInfo } from '../../core/api.ts';
import { request } from '../client/client.ts';
import { DownloadProgress } from '../models/ModelRow.tsx';
import { install, isInstalling, pause } from '../models/store.ts';
import { Button } from '../ui/Button.tsx';
import { formatSize } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { useAction } from '../ui/useAction.ts';

function purposeOf({ id, role }: ModelInfo): string {
  if (role === 'embed') return 'Finds passages';
  if (role === 'rerank') return 'Ranks them';
  return id === 'starter' ? 'Writes short answers' : 'Speeds up the writing';
}

function stateOf(model: ModelInfo): string {
  if (model.state === 'ready') return 'Ready';
  if (isInstalling(model)) return model.state === 'converting' ? 'Converting…' : 'Downloading…';
  return model.state === 'paused' ? 'Paused' : formatSize(model.bytes ?? 0);
}

function shareDone({ state, progress }: ModelInfo): number {
  if (state === 'ready' || state === 'converting') return 1;
  return progress?.total ? progress.done / progress.total : 0;
}

const totalBytes = (models: ModelInfo[], share = (_: ModelInfo) => 1) =>
  models.reduce((total, model) => total + (model.downloadBytes ?? 0) * share(model), 0);

/** The whole set as one download, at the rate of the model that is arriving. */
function together(models: ModelInfo[], arriving: ModelInfo): ModelInfo {
  const [done, total] = [totalBytes(models, shareDone), totalBytes(models)];
  const { bytesPerSecond, checking } = arriving.progress ?? {};
  const secondsLeft = bytesPerSecond && (total - done) / bytesPerSecond;
  return { ...arriving, title: 'the models', progress: { done, total, checking, bytesPerSecond, secondsLeft } };
}

export function StarterSet({ models }: { models: ModelInfo[] }) {
  const { run, busy, error } = useAction();
  const missing = models.filter(({ state }) => state !== 'ready');
  const installing = models.find(isInstalling);
  const working = busy || installing !== undefined;
  const problem = error ?? missing.find((model) => model.error)?.error;
  const searchOnly = models.every(({ role }) => role !== 'generate');

  function action() {
    if (working) return { icon: Pause, children: 'Pause', onClick: () => missing.map(({ id }) => pause(id)) };
    const onClick = () => run(() => install(request('models.getStarterSet', { searchOnly })));
    const primary = { variant: 'primary', onClick } as const;
    if (problem) return { ...primary, icon: RotateCcw, children: 'Try again' };
    if (missing.some(({ state }) => state === 'paused')) return { ...primary, icon: Play, children: 'Resume' };
    return { ...primary, icon: Download, children: `Download ${formatSize(totalBytes(missing))}` };
  }

  return (
    <>
      <ul className="starter-set">
        {models.map((model) => (
          <li key={model.id}>
            <span className="grow">
              {purposeOf(model)} <span className="hint">{model.title}</span>
            </span>
            <span className="hint">{stateOf(model)}</span>
          </li>
        ))}
      </ul>
      {!working && problem && <Notice tone="error">{problem}</Notice>}
      <div className="row starter-action">
        {working && (
          <div className="grow">{installing && <DownloadProgress model={together(models, installing)} />}</div>
        )}
        <Button {...action()} />
        {!working && <span className="hint">Once, from Hugging Face. You can add documents meanwhile.</span>}
      </div>
    </>
  );
}
