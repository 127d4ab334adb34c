// Failures, as OpenAI's clients expect them.
import { toFailure } from '../base/errors.ts';

export class Refusal extends Error {
  readonly status: number;
  readonly code: string;
  /** The parameter at fault. */
  readonly param?: string;

  constructor(status: number, code: string, message: string, param?: string) {
    super(message);
    this.status = status;
    this.code = code;
    this.param = param;
  }

  toJSON(): object {
    const { status, code, message, param = null } = this;
    const type = TYPES[status] ?? (status < 500 ? 'invalid_request_error' : 'server_error');
    return { error: { message, type, param, code } };
  }
}

const TYPES: Record<number, string> = { 401: 'authentication_error', 403: 'permission_error', 429: 'rate_limit_error' };

/** Any other failure is the server's own. */
const STATUSES: Record<string, number> = {
  'prompt-too-long': 400,
  'prompt-empty': 400,
  'empty-question': 400,
  'bad-format': 400,
  'bad-template': 400,
  'model-unsupported': 400,
  'model-missing': 404,
  'server-failed': 502,
  'server-key': 502,
  'addon-missing': 503,
  offline: 503,
  cancelled: 503,
};
const CODES: Record<string, string> = {
  'prompt-too-long': 'context_length_exceeded',
  'model-missing': 'model_not_found',
};

export const invalid = (param: string, reason: string): Refusal =>
  new Refusal(400, 'invalid_value', `Invalid '${param}': ${reason}`, param);

export const unsupported = (param: string, reason: string): Refusal =>
  new Refusal(400, 'unsupported_parameter', `Unsupported '${param}': ${reason}`, param);

export function toRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  const { code, message } = toFailure(error);
  return new Refusal(STATUSES[code] ?? 500, CODES[code] ?? code.replaceAll('-', '_'), message);
}
