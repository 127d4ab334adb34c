import { create } from 'zustand';
import type { ServerInfo } from '../../core/app/api.ts';
import { request } from '../client/client.ts';

export const useServer = create<{ server: ServerInfo | null }>(() => ({ server: null }));

export async function loadServer(): Promise<void> {
  useServer.setState({ server: await request('server.get', {}) });
}
