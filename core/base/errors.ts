/** A failure that the user can act on. `message` is one plain sentence or two that name the cause. */
export class CarrelError extends Error {
  override readonly name = 'CarrelError';
  /** Stable and kebab-case, for programs. */
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** An error as it crosses a process boundary or is stored. */
export interface Failure {
  code: string;
  message: string;
}

export function toFailure(error: unknown): Failure {
  if (error instanceof CarrelError) return { code: error.code, message: error.message };
  if (error instanceof Error && error.name === 'AbortError') return { code: 'cancelled', message: 'Cancelled.' };
  return { code: 'unexpected', message: error instanceof Error ? error.message : String(error) };
}

/** For work that nobody waits for. Closing cancels it, which is no failure. */
export function warn(error: unknown): void {
  const { code, message } = toFailure(error);
  if (code !== 'cancelled') process.emitWarning(message);
}
