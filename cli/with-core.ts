import type { CoreEvent } from '../core/api.ts';
import { CarrelError, toFailure } from '../core/errors.ts';
import { resolvePaths } from '../core/paths.ts';
import { createRuntime, type Runtime } from '../core/runtime.ts';
import { formatSize } from '../core/size.ts';
import type { Workspace } from '../core/workspace.ts';
import { interruptSignal } from './interrupt.ts';
import { progress } from './terminal.ts';

export interface RuntimeContext extends Runtime {
  signal: AbortSignal;
}

export type WorkspaceContext = RuntimeContext & Omit<Workspace, 'close'>;

export const passphrase = process.env.CARREL_PASSPHRASE || undefined;

/** Runs a command that needs models but no documents. No child process outlives it. */
export async function withRuntime(work: (context: RuntimeContext) => Promise<void>): Promise<void> {
  const runtime = createRuntime(resolvePaths(), showProgress);
  try {
    await work({ ...runtime, signal: interruptSignal() });
  } finally {
    await runtime.close();
  }
}

export function withWorkspace(work: (context: WorkspaceContext) => Promise<void>): Promise<void> {
  return withRuntime(async (runtime) => {
    const { openWorkspace } = await import('../core/workspace.ts');
    const options = { home: resolvePaths().home, passphrase };
    const workspace = await openWorkspace(options, runtime, showProgress).catch((error: unknown) => {
      if (toFailure(error).code !== 'locked') throw error;
      throw new CarrelError('locked', 'The library is locked. Put its passphrase in CARREL_PASSPHRASE.');
    });
    try {
      await work({ ...workspace, ...runtime });
    } finally {
      await workspace.close();
    }
  });
}

function showProgress(event: CoreEvent): void {
  if (event.type === 'model') {
    const { id, state, progress: bytes } = event.model;
    const amount = bytes?.total ? `: ${formatSize(bytes.done)} of ${formatSize(bytes.total)}` : '';
    if (state === 'downloading') progress(`Downloading ${id}${amount}`);
    if (state === 'converting') progress(`Converting ${id}`);
  } else if (event.type === 'document') {
    const { name, status, progress: share = 0 } = event.document;
    if (status === 'reading') progress(`Reading ${name}`);
    if (status === 'indexing') progress(`Indexing ${name}: ${Math.round(share * 100)}%`);
  }
}
