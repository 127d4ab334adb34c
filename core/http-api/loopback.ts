// What every server of Carrel's has in common.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import type { IncomingHttpHeaders, IncomingMessage, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { CarrelError } from '../base/errors.ts';

const HOST = '127.0.0.1';

export const newSecret = (): string => randomBytes(32).toString('base64url');
// Digests have one length, so the comparison reveals nothing about the secret.
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
export const isSecret = (given: string, secret: string): boolean => timingSafeEqual(digest(given), digest(secret));

/**
 * Host stops DNS rebinding and Origin stops other sites' pages. Any port passes, so that an SSH tunnel works.
 * Programs other than browsers send no Origin.
 */
export function isOwnOrigin({ host = '', origin }: IncomingHttpHeaders): boolean {
  return /^(127\.0\.0\.1|localhost)(:\d{1,5})?$/.test(host) && (origin === undefined || origin === `http://${host}`);
}

export const targetOf = (request: IncomingMessage): URL | null => URL.parse(request.url ?? '', `http://${HOST}`);

/** Gives the server's origin. Port 0 is any free one. */
export async function listen(server: Server, port: number): Promise<string> {
  if (!Number.isInteger(port) || port < 0 || port > 65535) {
    throw new CarrelError('invalid-port', `The port must be a whole number from 0 to 65535, not ${port}.`);
  }
  try {
    await once(server.listen(port, HOST), 'listening');
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    throw code === 'EADDRINUSE'
      ? new CarrelError('port-in-use', `Port ${port} is in use by another program. Choose another port.`, { cause })
      : new CarrelError('port-unavailable', `Port ${port} cannot be opened (${message}).`, { cause });
  }
  return `http://${HOST}:${(server.address() as AddressInfo).port}`;
}

export async function stopListening(server: Server): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  server.closeAllConnections();
  await closed;
}
