import { useEffect, useState } from 'react';
import type { OneModelEstimate } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { startSwitch } from '../queue/Embedder.tsx';
import { ONE_MODEL } from '../queue/store.ts';
import { Button } from '../ui/Button.tsx';
import { formatDuration, formatRoughly, messageOf, plural } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';

/** Times the chat model, and only then offers the switch. */
export function OneModelCost({ onSwitch }: { onSwitch(): void }) {
  const [outcome, setOutcome] = useState<OneModelEstimate | string>();
  useEffect(() => {
    request('search.estimateOneModel', {}).then(setOutcome, (error) => setOutcome(messageOf(error)));
  }, []);
  if (outcome === undefined) return <Notice>Timing your chat model…</Notice>;
  if (typeof outcome === 'string') return <Notice tone="error">{outcome}</Notice>;
  const { model, passages, indexingSeconds, trainingSeconds, searchSeconds } = outcome;

  function confirm() {
    startSwitch(ONE_MODEL);
    onSwitch();
  }

  return (
    <Notice action={<Button onClick={confirm}>Switch</Button>}>
      {model} needs {formatRoughly(indexingSeconds)} to index {plural(passages, 'passage')}
      {trainingSeconds > 0 && `, and then ${formatRoughly(trainingSeconds)} to learn from them`}. Each search takes
      about {formatDuration(1000 * searchSeconds)}. Another chat model means indexing again.
    </Notice>
  );
}
