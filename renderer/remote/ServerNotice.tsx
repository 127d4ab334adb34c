import { Server } from 'lucide-react';
import { useSetting } from '../settings/store.ts';
import { useServer } from './store.ts';
import './remote.css';

/** Stays beside the question field for as long as answers come from a server. */
export function ServerNotice() {
  const inUse = useSetting('target') === 'server';
  const { server } = useServer();
  if (!inUse || !server) return null;
  return (
    <p className="server-notice hint">
      <Server aria-hidden />
      <span>
        Your questions{server.vision ? ', figures' : ''} and passages from your documents go to{' '}
        <strong>{new URL(server.address).origin}</strong>.
      </span>
    </p>
  );
}
