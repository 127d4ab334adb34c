import { useEffect, useState } from 'react';
import type { Replies } from '../../core/app/api.ts';
import { connection, request } from '../client/client.ts';
import { showError } from '../ui/Toasts.tsx';

/** The switch and the list. Other processes change them too, so they are read again when the window comes forward. */
export function useNetwork(): Replies['network.get'] | undefined {
  const [state, setState] = useState<Replies['network.get']>();
  useEffect(() => {
    const load = () => void request('network.get', {}).then(setState, showError);
    const unsubscribe = connection.subscribe(({ type }) => type === 'network' && load());
    window.addEventListener('focus', load);
    load();
    return () => {
      unsubscribe();
      window.removeEventListener('focus', load);
    };
  }, []);
  return state;
}
