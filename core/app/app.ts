import type { Plan } from '../engine/planning/types.ts';
import type { CalibrationProgress } from '../engine/speed-types.ts';
import type { LocalApi } from '../http-api/local-api.ts';
import type { Backups } from '../store/backup/backups.ts';
import type { CoreEvent } from './events.ts';
import type { LongTask } from './long-task.ts';
import type { Runtime } from './runtime.ts';
import type { Status } from './status.ts';
import type { Workspace } from './workspace.ts';

/** All that a request's handler may use. */
export interface App extends Omit<Runtime, 'close'>, Omit<Workspace, 'close'> {
  localApi: LocalApi;
  backups: Backups;
  repacking: LongTask<Plan>;
  calibrating: LongTask<void, CalibrationProgress>;
  /** Fires when Carrel closes. */
  closing: AbortSignal;
  emit(event: CoreEvent): void;
  status(): Status;
  /** Closes the store for `replace`, and opens it again. */
  whileClosed(replace: () => Promise<void>): Promise<void>;
}
