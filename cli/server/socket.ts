import { decode, encode } from '@msgpack/msgpack';
import type { RawData, WebSocket } from 'ws';
import { z } from 'zod';
import type { Connection, FromServer, RequestName, ToServer } from '../../core/app/api.ts';
import { toFailure } from '../../core/base/errors.ts';

const invalidDataCode = 1007;
/** A client with this much unread has stopped reading. */
const maxBacklogBytes = 1024 ** 3;

// The core validates the name and the input.
const envelope = z.object({ id: z.int(), name: z.string(), input: z.unknown() });

function parse(data: RawData): ToServer | undefined {
  try {
    return envelope.parse(decode(data as Buffer));
  } catch {
    return undefined;
  }
}

/** Carries requests, replies and events between the core and one admitted client. */
export function serveSocket(socket: WebSocket, core: Connection, welcome: FromServer & { type: 'welcome' }): void {
  const send = (message: FromServer): void => {
    if (socket.bufferedAmount > maxBacklogBytes) socket.terminate();
    else socket.send(encode(message, { ignoreUndefined: true }));
  };
  send(welcome);
  const unsubscribe = core.subscribe((event) => send({ type: 'event', event }));
  socket.on('close', unsubscribe);
  socket.on('message', async (data) => {
    const request = parse(data);
    if (!request) return socket.close(invalidDataCode, 'Not a request.');
    const { id, name, input } = request;
    try {
      send({ type: 'reply', id, outcome: await core.request(name as RequestName, input as never) });
    } catch (error) {
      send({ type: 'reply', id, outcome: { ok: false, failure: toFailure(error) } });
    }
  });
}
