// A log that is safe to attach to a bug report: it takes codes and numbers, and no sentences, names or paths.
import { join } from 'node:path';
import { toFailure } from '../base/errors.ts';
import { RollingFile } from '../base/rolling-file.ts';
import type { CoreEvent } from './events.ts';

export type Facts = Record<string, string | number | boolean | null | undefined>;

const CODE = /^[\w.:-]{1,60}$/;
/** A place in Carrel's own source, without the folder that it is installed in. */
const FRAME = /[\\/](?:core|cli|electron)[\\/](?:[\w-]+[\\/])*([\w.-]+\.[jt]s:\d+):\d+\)?$/m;

export const logFolder = (home: string): string => join(home, 'logs');

export class Log {
  readonly #file: RollingFile;

  constructor(home: string) {
    this.#file = new RollingFile(join(logFolder(home), 'carrel.log'));
  }

  write(event: string, facts: Facts = {}): void {
    const kept = Object.entries(facts).filter(([, value]) => typeof value !== 'string' || CODE.test(value));
    try {
      this.#file.append(JSON.stringify({ time: new Date().toISOString(), event, ...Object.fromEntries(kept) }));
    } catch {
      // A full disk must not fail the work that is being logged.
    }
  }

  /** An error's message may quote a document, so only its kind and its place are kept. */
  failure(event: string, error: unknown, facts: Facts = {}): void {
    const { code } = toFailure(error);
    if (code !== 'unexpected' || !(error instanceof Error)) this.write(event, { ...facts, code });
    else {
      const at = FRAME.exec(error.stack?.replace(error.message, '') ?? '')?.[1];
      this.write(event, { ...facts, code, kind: error.name, cause: (error as NodeJS.ErrnoException).code, at });
    }
  }

  /** Keeps how answers, imports and downloads ended. */
  observe(event: CoreEvent): void {
    if (event.type === 'turn' && event.turn.status !== 'running') {
      const { status, failure, answer } = event.turn;
      const { promptTokens, outputTokens, targetPasses, bytesRead, peakRssBytes } = answer.stats ?? {};
      const counts = { promptTokens, outputTokens, targetPasses, bytesRead, peakRssBytes };
      this.write('answer', { status, code: failure?.code, ...counts });
    } else if (event.type === 'document' && event.document.status === 'failed') {
      this.write('import-failed', { document: event.document.id, code: event.document.errorCode });
    } else if (event.type === 'model' && event.model.state === 'failed') {
      this.write('download-failed', { role: event.model.role });
    }
  }
}
