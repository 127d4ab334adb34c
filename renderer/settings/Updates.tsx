import { useEffect, useRef } from 'react';
import type { UpdateAction, UpdateState } from '../../core/app/api.ts';
import { Button } from '../ui/Button.tsx';
import { Progress, Switch } from '../ui/controls.tsx';
import { Notice } from '../ui/Notice.tsx';
import { Section, SettingRow } from '../ui/Screen.tsx';
import { update, useUpdates } from './update-store.ts';

function describe({ step, version }: UpdateState): [status: string, button: string, action: UpdateAction] {
  if (step === 'checking') return ['Checking…', 'Check now', 'check'];
  if (step === 'current') return ['This is the newest version.', 'Check now', 'check'];
  if (step === 'found') return [`Carrel ${version} is available.`, 'Download', 'download'];
  if (step === 'downloading') return [`Downloading Carrel ${version}…`, 'Cancel', 'cancel'];
  if (step === 'ready') return [`Carrel ${version} is ready.`, 'Restart and install', 'install'];
  return ['A check asks GitHub for the newest version, and is listed under Privacy.', 'Check now', 'check'];
}

export function Updates() {
  const { state } = useUpdates();
  return (
    <Section title="Updates">
      <div className="card rows">
        {state && state.step !== 'unavailable' ? (
          <Controls state={state} />
        ) : (
          <SettingRow
            title="New versions"
            hint="Only the installed desktop app updates itself. This copy never checks."
          />
        )}
      </div>
    </Section>
  );
}

function Controls({ state }: { state: UpdateState }) {
  const { wanted } = useUpdates();
  const button = useRef<HTMLButtonElement>(null);
  const [status, label, action] = describe(state);

  useEffect(() => {
    if (!wanted) return;
    // After the shell has put the focus at the top of the screen.
    const timer = setTimeout(() => {
      button.current?.focus();
      useUpdates.setState({ wanted: false });
    });
    return () => clearTimeout(timer);
  }, [wanted]);

  const below = state.problem ? (
    <Notice tone="error">{state.problem}</Notice>
  ) : (
    state.step === 'downloading' && <Progress label="Update" fraction={state.fraction} />
  );
  return (
    <>
      <SettingRow title="New versions" hint={<span role="status">{status}</span>} below={below}>
        <Button ref={button} variant={state.step === 'ready' ? 'primary' : 'plain'} onClick={() => update(action)}>
          {label}
        </Button>
      </SettingRow>
      <SettingRow
        title="Automatic checks"
        hint="At each start and once a day. Downloading and installing wait for you."
      >
        <Switch
          label="Check automatically"
          on={state.automatic}
          onChange={(on) => update(on ? 'automatic-on' : 'automatic-off')}
        />
      </SettingRow>
    </>
  );
}
