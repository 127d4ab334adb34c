import type { Handlers } from '../handlers.ts';
import type { LocalApi } from './local-api.ts';

export function servingHandlers(_api: LocalApi): Handlers<'api'> {
  return { 'api.status': () => ({ enabled: false }) };
}
