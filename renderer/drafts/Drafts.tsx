import { Download, Eraser } from 'lucide-react';
import { useEffect, useState } from 'react';
import type { DraftCandidate, LearnedDraft } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { install, useInstalledKey } from '../models/store.ts';
import { setPreference, useSetting } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { Switch } from '../ui/controls.tsx';
import { plural } from '../ui/format.ts';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { LearningCurve } from './LearningCurve.tsx';
import './drafts.css';

/** Which models can draft for the target, and why the others cannot. */
export function DraftCandidates() {
  const target = useSetting('target');
  const installedKey = useInstalledKey();
  const [candidates, setCandidates] = useState<DraftCandidate[]>([]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: the core reads both for itself
  useEffect(() => {
    let isCurrent = true;
    request('drafts.candidates', {}).then(
      (found) => isCurrent && setCandidates(found),
      () => setCandidates([]),
    );
    return () => {
      isCurrent = false;
    };
  }, [target, installedKey]);

  const fitting = candidates.filter(({ problem }) => !problem);
  const unfit = candidates.filter(({ problem }) => problem);
  const get = (model: string) => install(request('models.get', { model })).catch(showError);
  return (
    <>
      {fitting.length > 0 && (
        <ul className="draft-candidates hint" aria-label="Possible drafts">
          {fitting.map(({ id, title, installed }) => (
            <li key={id} className="row">
              <span className="grow">
                {title} {installed ? 'fits' : 'is suggested for'} this target.
              </span>
              {!installed && (
                <Button icon={Download} onClick={() => get(id)}>
                  Get {title}
                </Button>
              )}
            </li>
          ))}
        </ul>
      )}
      {unfit.length > 0 && (
        <details className="hint">
          <summary>{plural(unfit.length, 'model')} cannot draft for it</summary>
          <ul className="draft-candidates" aria-label="Unsuitable drafts">
            {unfit.map(({ id, problem }) => (
              <li key={id}>{problem}</li>
            ))}
          </ul>
        </details>
      )}
    </>
  );
}

export function DraftLearning() {
  const learns = useSetting('draftLearns');
  const [learned, setLearned] = useState<LearnedDraft[]>([]);
  useEffect(() => void request('drafts.learned', {}).then(setLearned, showError), []);

  async function forget(learnedId: number) {
    await request('drafts.forget', { learnedId });
    setLearned(await request('drafts.learned', {}));
  }

  return (
    <SettingRow
      title="Learning"
      hint="A draft model learns what the target accepts. Deleting a chat, or a document that it saw, erases that."
      below={learned.map(({ id, target, draft, curve }) => (
        <div key={id} className="learned">
          <div className="row">
            <span className="grow">
              {draft} drafting for {target}
            </span>
            <Button variant="quiet" icon={Eraser} onClick={() => forget(id).catch(showError)}>
              Forget
            </Button>
          </div>
          <LearningCurve curve={curve} />
        </div>
      ))}
    >
      <Switch label="Draft learns from my chats" on={learns} onChange={(on) => setPreference({ draftLearns: on })} />
    </SettingRow>
  );
}
