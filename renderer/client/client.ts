import type { Input, Replies, RequestName } from '../../core/app/api.ts';
import { connect } from '../connection.ts';

export const { connection, desktop, onLinkChange } = connect();

/** Asks the core. A failure rejects with the core's own message. */
export async function request<Name extends RequestName>(name: Name, input: Input<Name>): Promise<Replies[Name]> {
  const outcome = await connection.request(name, input);
  if (outcome.ok) return outcome.value;
  throw new RequestError(outcome.failure.code, outcome.failure.message);
}

export class RequestError extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

/** Lets a request end quietly when the user cancels it. */
export function ignoreCancelled(error: unknown): void {
  if (!(error instanceof RequestError && error.code === 'cancelled')) throw error;
}
