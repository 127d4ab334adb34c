import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';

const newSecret = (): string => randomBytes(32).toString('base64url');
// Digests have one length, so the comparison reveals nothing about the secret.
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const matches = (given: string, secret: string): boolean => timingSafeEqual(digest(given), digest(secret));

/** The server's token, and tickets that stand in for it once. */
export class Access {
  readonly token = newSecret();
  #tickets: string[] = [];

  issueTicket(): string {
    const ticket = newSecret();
    this.#tickets.push(ticket);
    return ticket;
  }

  admit(given: string): boolean {
    const ticket = this.#tickets.find((candidate) => matches(given, candidate));
    this.#tickets = this.#tickets.filter((candidate) => candidate !== ticket);
    return ticket !== undefined || matches(given, this.token);
  }
}

/**
 * Host stops DNS rebinding and Origin stops other sites' pages. Any port passes, so that an SSH tunnel works.
 * Programs other than browsers send no Origin.
 */
export function isOwnOrigin({ host = '', origin }: IncomingHttpHeaders): boolean {
  return /^(127\.0\.0\.1|localhost)(:\d{1,5})?$/.test(host) && (origin === undefined || origin === `http://${host}`);
}
