import { useMemo } from 'react';
import type { NetworkRequest, Purpose } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { useServer } from '../remote/store.ts';
import { useSetting, useStatus } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { Switch } from '../ui/controls.tsx';
import { listFacts, plural } from '../ui/format.ts';
import { LongList } from '../ui/LongList.tsx';
import { Screen, Section, SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useNetwork } from './useNetwork.ts';
import './privacy.css';

const PURPOSES: Record<Purpose, string> = {
  model: 'Finding or downloading a model',
  language: 'Downloading a language for scans',
  server: 'Your own server',
  update: 'Updating Carrel',
};
const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

export function PrivacyScreen() {
  const network = useNetwork();
  const logs = useStatus(({ status }) => status?.logFolder);
  const { server } = useServer();
  const lead =
    useSetting('target') === 'server' && server
      ? `Questions and passages go to your server at ${new URL(server.address).host}. The rest stays on this computer.`
      : 'Your documents and questions stay on this computer.';
  return (
    <Screen title="Privacy" lead={lead}>
      {network && (
        <>
          <div className="card rows">
            <SettingRow
              title="Network"
              hint="Carrel goes online only for what you ask of it: a model, a language for scans, an update or your own server. Offline, it refuses those too, and cuts off any that is under way."
            >
              <Switch
                label="Work offline"
                on={network.offline}
                onChange={(offline) => request('network.setOffline', { offline }).catch(showError)}
              />
            </SettingRow>
            <SettingRow
              title="Log"
              hint={
                <>
                  Holds times, error codes and counts, and never text or file names. It is sent nowhere.{' '}
                  <span className="network-address">{logs}</span>
                </>
              }
            />
          </div>
          <Requests requests={network.requests} />
        </>
      )}
    </Screen>
  );
}

function Requests({ requests }: { requests: NetworkRequest[] }) {
  const items = useMemo(() => requests.map((each, index) => ({ ...each, id: requests.length - index })), [requests]);
  const refused = requests.filter(({ blocked }) => blocked).length;
  const summary = listFacts(
    `${plural(requests.length - refused, 'request')} made`,
    refused > 0 && `${refused} refused`,
  );
  return (
    <Section title="Network requests">
      <div className="row">
        <p className="grow hint">{items.length > 0 ? summary : 'None is on record.'}</p>
        {items.length > 0 && <Button onClick={() => request('network.clear', {}).catch(showError)}>Clear list</Button>}
      </div>
      {items.length > 0 && (
        <LongList label="Network requests" items={items} rowHeight={64}>
          {({ purpose, time, method, address, blocked }) => (
            <div className="network-request">
              <div className="row">
                <span>{PURPOSES[purpose]}</span>
                {blocked && <span className="badge warning">Refused: offline</span>}
                <time className="hint">{WHEN.format(time)}</time>
              </div>
              <p className="hint network-address">
                {method} {address}
              </p>
            </div>
          )}
        </LongList>
      )}
    </Section>
  );
}
