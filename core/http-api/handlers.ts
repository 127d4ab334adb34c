import type { Handlers } from '../handlers.ts';
import type { LocalApi } from './local-api.ts';

export function servingHandlers(api: LocalApi): Handlers<'api'> {
  return {
    'api.status': () => api.status(),
    'api.set': (changes) => api.set(changes),
    'api.renewKey': () => api.renewKey(),
  };
}
