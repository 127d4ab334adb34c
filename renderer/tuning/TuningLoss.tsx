import { useEffect, useState } from 'react';
import type { Input, RemovalCosts } from '../../core/app/api.ts';
import { navigate } from '../app/route.ts';
import { request } from '../client/client.ts';
import { useLibraryView } from '../library/view.ts';
import { Notice } from '../ui/Notice.tsx';
import { showError, showToast } from '../ui/Toasts.tsx';
import { startTuning } from './Tuning.tsx';

/** Asked once, when a dialog opens. */
export function useRemovalCosts(removing: Input<'removal.costs'>): RemovalCosts | undefined {
  const [asked] = useState(removing);
  const [costs, setCosts] = useState<RemovalCosts>();
  useEffect(() => void request('removal.costs', asked).then(setCosts, showError), [asked]);
  return costs;
}

export function TuningLoss({ costs }: { costs?: RemovalCosts }) {
  if (!costs?.erasesTuning) return null;
  return (
    <Notice tone="warning">
      Search was tuned with this, so the tuning is erased too. You can tune again afterwards.
    </Notice>
  );
}

export function offerTuning(costs?: RemovalCosts): void {
  const take = () => {
    useLibraryView.setState({ tab: 'tuning' });
    navigate({ screen: 'library' });
    void startTuning();
  };
  if (costs?.erasesTuning) showToast('The tuning of search was erased too.', 'note', { label: 'Tune again', take });
}
