import type { CoreEvent } from '../core/app/api.ts';
import { createRuntime, type Runtime } from '../core/app/runtime.ts';
import type { Workspace } from '../core/app/workspace.ts';
import { CarrelError, toFailure } from '../core/base/errors.ts';
import { resolvePaths } from '../core/base/paths.ts';
import { formatSize } from '../core/base/size.ts';
import { interruptSignal } from './interrupt.ts';
import { percent, progress } from './terminal.ts';

export interface RuntimeContext extends Runtime {
  signal: AbortSignal;
}

export type WorkspaceContext = RuntimeContext & Omit<Workspace, 'close'>;

export const passphrase = process.env.CARREL_PASSPHRASE || undefined;

/** Runs a command that needs models but no documents. No child process outlives it. */
export async function withRuntime<Result>(work: (context: RuntimeContext) => Promise<Result>): Promise<Result> {
  const runtime = createRuntime(resolvePaths(), showProgress);
  try {
    return await work({ ...runtime, signal: interruptSignal() });
  } finally {
    await runtime.close();
  }
}

export function withWorkspace<Result>(work: (context: WorkspaceContext) => Promise<Result>): Promise<Result> {
  return withRuntime(async (runtime) => {
    const { openWorkspace } = await import('../core/app/workspace.ts');
    const options = { home: resolvePaths().home, passphrase };
    const workspace = await openWorkspace(options, runtime, showProgress).catch((error: unknown) => {
      if (toFailure(error).code !== 'locked') throw error;
      throw new CarrelError('locked', 'The library is locked. Put its passphrase in CARREL_PASSPHRASE.');
    });
    try {
      return await work({ ...workspace, ...runtime });
    } finally {
      runtime.signal.addEventListener('abort', () => void workspace.library.close());
      // What cannot be erased now stays hidden, and is left to the next command.
      if (!runtime.signal.aborted) await workspace.library.tidy().catch(() => {});
      await workspace.close();
    }
  });
}

/** Ctrl-C stops the library's work, and leaves what is unfinished in the queue. */
export async function untilInterrupted<Result>(
  context: WorkspaceContext,
  work: () => Promise<Result>,
): Promise<Result> {
  const { library, embedders, tuner, signal } = context;
  signal.throwIfAborted();
  signal.addEventListener('abort', () => void Promise.allSettled([library.close(), embedders.close(), tuner.close()]));
  const result = await work();
  signal.throwIfAborted();
  return result;
}

function showProgress(event: CoreEvent): void {
  if (event.type === 'model' && event.model.progress?.total) {
    const { id, state } = event.model;
    const { done, total, quantizing } = event.model.progress;
    if (state === 'downloading') progress(`Downloading ${id}`, `${formatSize(done)} of ${formatSize(total)}`);
    if (state === 'converting') progress(`${quantizing ? 'Quantising' : 'Converting'} ${id}`, percent(done / total));
  } else if (event.type === 'model') {
    if (event.model.state === 'downloading') progress(`Downloading ${event.model.id}`);
  } else if (event.type === 'document') {
    const { name, status, progress: share = 0 } = event.document;
    if (status === 'reading') progress(`Reading ${name}`);
    if (status === 'indexing' && share > 0) progress(`Indexing ${name}`, percent(share));
  } else if (event.type === 'queue' && event.queue.current?.stage === 'reading' && event.queue.current.progress) {
    progress(`Reading ${event.queue.current.name}`, percent(event.queue.current.progress));
  } else if (event.type === 'erasing') {
    progress('Erasing', percent(event.done));
  } else if (event.type === 'tuning' && event.progress) {
    progress(`Tuning, ${event.progress.stage}`, percent(event.progress.done));
  } else if (event.type === 'embedder' && event.embedder.next) {
    progress(`Indexing again with ${event.embedder.next.model}`, percent(event.embedder.next.progress));
  }
}
