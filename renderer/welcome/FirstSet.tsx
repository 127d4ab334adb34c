import { Download, LoaderCircle, Pause, Play, RotateCcw } from 'lucide-react';
import { useEffect } from 'react';
import type { ModelInfo } from '../../core/app/api.ts';
import { navigate } from '../app/route.ts';
import { Fit } from '../models/Fit.tsx';
import { DownloadProgress } from '../models/ModelRow.tsx';
import { Refusals } from '../models/Refusals.tsx';
import { isInstalling, useInstalledKey, useModels } from '../models/store.ts';
import { Button } from '../ui/Button.tsx';
import { formatSize } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { showError } from '../ui/Toasts.tsx';
import { getFirstSet, loadOffers, openOffers, pauseFirstSet, useFirstSet } from './store.ts';

function purposeOf({ id, role }: ModelInfo, writer?: ModelInfo): string {
  if (role === 'embed') return 'Finds passages';
  if (role === 'rerank') return 'Ranks them';
  if (id !== writer?.id) return 'Speeds up the writing';
  return id === 'starter' ? 'Writes short answers' : 'Writes the answers';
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

/** The whole set as one download, at the rate of the model that is arriving. A writer's long conversion is shown apart. */
function together(models: ModelInfo[], arriving: ModelInfo): ModelInfo {
  const isConverting = arriving.state === 'converting';
  if (isConverting && arriving.role === 'generate') return arriving;
  const [done, total] = [totalBytes(models, shareDone), totalBytes(models)];
  const { bytesPerSecond, checking } = (!isConverting && arriving.progress) || {};
  const secondsLeft = bytesPerSecond && (total - done) / bytesPerSecond;
  const progress = { done, total, checking, bytesPerSecond, secondsLeft };
  return { ...arriving, title: 'the models', state: 'downloading', progress };
}

/** One button for the search models and, `withWriter`, the chat model that suits this computer. */
export function FirstSet({ search, withWriter }: { search: ModelInfo[]; withWriter: boolean }) {
  const known = useModels();
  const { offers: loaded, agreed, press, error } = useFirstSet();
  const installed = useInstalledKey();
  // biome-ignore lint/correctness/useExhaustiveDependencies: the core reads what is installed for itself
  useEffect(() => void (withWriter && loadOffers().catch(showError)), [withWriter, installed]);

  const offers = (withWriter && loaded) || [];
  const [offer] = openOffers(offers, known);
  const [writer, draft] = [offer?.target, offer?.draft].map((wanted) => known.models.find(({ id }) => id === wanted));
  const models = [...search, writer, draft].filter((model) => model !== undefined);
  const missing = models.filter(({ state }) => state !== 'ready');
  const installing = models.find(isInstalling);
  const working = press !== undefined || installing !== undefined;
  const refused = offers.flatMap(({ target }) => known.models.filter((model) => model.id === target && model.refused));
  const isStandBy = refused.length > 0 && writer?.state === 'absent' && writer.id !== agreed;
  const problem = error ?? missing.find((model) => model.error)?.error;
  const choosing = withWriter && !loaded;

  function action() {
    const primary = { variant: 'primary', onClick: () => void getFirstSet(withWriter) } as const;
    if (isStandBy) return { ...primary, icon: Download, children: `Download ${writer.title} instead` };
    if (working) return { icon: Pause, children: 'Pause', onClick: () => pauseFirstSet(missing.map(({ id }) => id)) };
    if (problem) return { ...primary, icon: RotateCcw, children: 'Try again' };
    if (missing.some(({ state }) => state === 'paused')) return { ...primary, icon: Play, children: 'Resume' };
    if (writer && missing.length === 0) return { ...primary, children: `Use ${writer.title}` };
    return {
      ...primary,
      icon: Download,
      children: choosing ? 'Download' : `Download ${formatSize(totalBytes(missing))}`,
    };
  }

  return (
    <>
      <ul className="first-set">
        {models.map((model) => (
          <li key={model.id}>
            <span className="grow">
              {purposeOf(model, writer)} <span className="hint">{model.title}</span>
            </span>
            <span className="hint">{stateOf(model)}</span>
          </li>
        ))}
        {choosing && (
          <li>
            <span className="grow">
              Writes the answers <span className="hint">Choosing a model for this computer…</span>
            </span>
            <LoaderCircle className="spin" aria-hidden />
          </li>
        )}
      </ul>
      {writer && (
        <div className="hint">
          <p>
            {writer.description} {writer.licence && `Licence: ${writer.licence}.`}
          </p>
          {offer?.fit && <Fit fit={offer.fit} />}
        </div>
      )}
      {(isStandBy || !working) && <Refusals models={refused} />}
      {!working && problem && !refused.some((model) => model.error === problem) && (
        <Notice tone="error">{problem}</Notice>
      )}
      <div className="row first-set-action">
        {working && (
          <div className="grow">
            {installing && <DownloadProgress model={together(isStandBy ? search : models, installing)} />}
          </div>
        )}
        <Button {...action()} />
        {withWriter && !working && (
          <Button variant="quiet" onClick={() => navigate({ screen: 'models' })}>
            Other models…
          </Button>
        )}
      </div>
      <p className="hint">Once, from Hugging Face. You can add documents and ask meanwhile.</p>
    </>
  );
}
