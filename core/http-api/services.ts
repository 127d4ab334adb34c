import type { Runtime } from '../app/runtime.ts';
import type { Workspace } from '../app/workspace.ts';

/** What other programs are served from. */
export type Services = Pick<Runtime, 'models' | 'encoders'> &
  Pick<Workspace, 'store' | 'settings' | 'library' | 'search' | 'writer' | 'answerer'>;

/** Runs `job` when it is this client's turn. */
export type InTurn = <Result>(
  client: { user?: string; safety_identifier?: string },
  job: () => Promise<Result>,
) => Promise<Result>;
