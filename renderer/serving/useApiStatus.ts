import { useEffect, useState } from 'react';
import type { ApiStatus } from '../../core/app/api.ts';
import { connection, request } from '../client/client.ts';
import { showError } from '../ui/Toasts.tsx';

/** Every change comes back as an event, also one that another window made. */
export function useApiStatus(): ApiStatus | undefined {
  const [status, setStatus] = useState<ApiStatus>();
  useEffect(() => {
    const load = () => request('api.status', {}).then(setStatus, showError);
    void load();
    return connection.subscribe((event) => {
      if (event.type === 'api') setStatus(event.status);
      else if (event.type === 'restored') void load();
    });
  }, []);
  return status;
}
