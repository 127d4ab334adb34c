import { LoaderCircle } from 'lucide-react';
import { useStatus } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { Notice } from '../ui/Notice.tsx';
import { Gate, Unlock } from './Gate.tsx';
import { Shell } from './Shell.tsx';
import { loadEverything, useSync } from './sync.ts';

export function App() {
  const { link, ready, error } = useSync();
  const locked = useStatus(({ status }) => status?.store === 'locked');

  if (link === 'refused') {
    return (
      <Gate title="This address is out of date">
        <p>Carrel makes a new private address each time it starts. Open the one that it printed last.</p>
      </Gate>
    );
  }
  if (locked) return <Unlock />;
  if (ready) return <Shell />;
  if (error) {
    return (
      <Gate title="Carrel could not open">
        <Notice tone="error">{error}</Notice>
        <Button onClick={loadEverything}>Try again</Button>
      </Gate>
    );
  }
  return (
    <main className="gate">
      <p className="row" role="status">
        <LoaderCircle className="spin" aria-hidden />
        {link === 'lost' ? 'Waiting for Carrel to start…' : 'Opening…'}
      </p>
    </main>
  );
}
