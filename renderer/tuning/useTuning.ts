import { useEffect, useState } from 'react';
import type { TuningStatus } from '../../core/app/api.ts';
import { connection, request } from '../client/client.ts';
import { showError } from '../ui/Toasts.tsx';

/** Follows a run, and whatever erases a tuning or sets it aside. */
export function useTuning(): TuningStatus | undefined {
  const [status, setStatus] = useState<TuningStatus>();
  useEffect(() => {
    const load = () => request('tuning.get', {}).then(setStatus, showError);
    void load();
    return connection.subscribe((event) => {
      if (event.type === 'tuning' && event.progress) setStatus((now) => now && { ...now, progress: event.progress });
      else if (['tuning', 'document-removed', 'embedder'].includes(event.type)) void load();
    });
  }, []);
  return status;
}
