import { Download, LoaderCircle, Pause, Play } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ModelFit, ModelInfo } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { loadSettings, useSetting } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { formatSize } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { useAction } from '../ui/useAction.ts';
import { useEstimates } from './estimates.ts';
import { Fit } from './Fit.tsx';
import { DownloadProgress } from './ModelRow.tsx';
import { Refusals } from './Refusals.tsx';
import { install, isInstalling, pause, useModel, useModels } from './store.ts';
import './models.css';

/** The chat pair for this computer. `children` are further buttons. */
export function Recommended({ children }: { children?: ReactNode }) {
  const { estimates, error } = useEstimates();
  const target = useModel(estimates?.recommended?.target ?? '');
  const draft = useModel(estimates?.recommended?.draft ?? '');

  if (target) {
    return (
      <Pair target={target} draft={draft} fit={estimates?.fits[target.id]}>
        {children}
      </Pair>
    );
  }
  const waiting = (
    <>
      <LoaderCircle className="spin" aria-hidden /> Measuring this computer…
    </>
  );
  const problem = estimates ? 'None of the chat models fits in the memory that is free.' : error;
  return (
    <div className="card recommended">
      <SettingRow
        title={problem ? 'No recommendation' : waiting}
        hint={problem ?? 'That takes some seconds the first time, and uses no network.'}
      >
        {children}
      </SettingRow>
    </div>
  );
}

interface PairProps {
  target: ModelInfo;
  draft?: ModelInfo;
  fit?: ModelFit;
  children: ReactNode;
}

function Pair({ target, draft, fit, children }: PairProps) {
  const chosen = useSetting('target');
  const { run, error } = useAction();
  const refused = useModels().models.filter((model) => model.chat && model.refused);
  const problem = refused.some((model) => model.error === error) ? undefined : error;
  const missing = (draft ? [draft, target] : [target]).filter(({ state }) => state !== 'ready');
  const installing = missing.find(isInstalling);
  const underWay = installing ?? missing.find(({ progress }) => progress);
  const inUse = chosen === target.id && missing.length === 0;
  const use = () =>
    run(() => install(request('models.usePair', { target: target.id, draft: draft?.id })).then(loadSettings));

  function action() {
    if (installing) return { icon: Pause, children: 'Pause', onClick: () => pause(installing.id) };
    if (inUse) return { children: 'In use', 'aria-disabled': true };
    const primary = { variant: 'primary', onClick: use } as const;
    if (underWay) return { ...primary, icon: Play, children: 'Resume and use' };
    if (missing.length === 0) return { ...primary, children: draft ? 'Use this pair' : 'Use this model' };
    const bytes = missing.reduce((sum, model) => sum + (model.bytes ?? 0), 0);
    return { ...primary, icon: Download, children: `Get ${formatSize(bytes)} and use` };
  }

  return (
    <div className="card recommended">
      <SettingRow
        title={draft ? `${target.title} with ${draft.title}` : target.title}
        hint={
          <>
            <p>It writes full answers, and can chat. {draft && 'The smaller model speeds it up.'}</p>
            <p>Licence: {target.licence}</p>
            {fit && <Fit fit={fit} />}
          </>
        }
        below={
          <>
            {underWay && <DownloadProgress model={underWay} />}
            {!installing && missing.length > 0 && <Refusals models={refused} />}
            {problem && !installing && missing.length > 0 && <Notice tone="error">{problem}</Notice>}
          </>
        }
      >
        <Button {...action()} />
        {children}
      </SettingRow>
    </div>
  );
}
