import type { CoreEvent } from '../api.ts';
import type { Runtime } from '../runtime.ts';
import type { Workspace } from '../workspace.ts';

export class LocalApi {
  static async open(_runtime: Runtime, _workspace: Workspace, _emit: (event: CoreEvent) => void): Promise<LocalApi> {
    return new LocalApi();
  }

  async close(): Promise<void> {}
}
