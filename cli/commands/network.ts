import { resolvePaths } from '../../core/base/paths.ts';
import { Network } from '../../core/network/network.ts';
import type { JsonFlag } from '../flags.ts';
import { print, printJson, printTable } from '../terminal.ts';

export function network(action: 'list' | 'offline' | 'online' | 'clear', { json }: JsonFlag): void {
  const gate = new Network(resolvePaths().home);
  if (action === 'clear') gate.clear();
  else if (action !== 'list') gate.setOffline(action === 'offline');
  const { offline, requests } = gate.state();
  if (json) {
    printJson({ offline, requests });
    return;
  }
  const rows = requests.map(({ time, purpose, method, address, blocked }) => [
    new Date(time).toISOString(),
    purpose,
    blocked ? 'refused' : method,
    address,
  ]);
  if (action === 'list' && rows.length > 0) printTable([['TIME', 'FOR', 'REQUEST', 'ADDRESS'], ...rows.reverse()]);
  print(offline ? 'Carrel is offline.' : 'Carrel goes online when you ask it to.');
}
