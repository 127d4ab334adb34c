import type { Handlers } from '../handlers.ts';
import type { Network } from './network.ts';

export function networkHandlers(network: Network): Handlers<'network'> {
  return {
    'network.get': () => network.state(),
    'network.setOffline': ({ offline }) => {
      network.setOffline(offline);
      return network.state();
    },
    'network.clear': () => {
      network.clear();
      return network.state();
    },
  };
}
