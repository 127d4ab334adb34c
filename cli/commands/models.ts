import { formatSize } from '../../core/size.ts';
import type { JsonFlag } from '../flags.ts';
import { print, printJson, printTable } from '../terminal.ts';
import { withRuntime } from '../with-core.ts';

export function list({ json }: JsonFlag): Promise<void> {
  return withRuntime(async (context) => {
    const models = await context.models.list();
    const rows = models.map(({ id, state, bytes, role, title }) => [
      id,
      state,
      bytes ? formatSize(bytes) : '',
      role,
      title,
    ]);
    if (json) printJson({ models });
    else printTable([['MODEL', 'STATE', 'SIZE', 'ROLE', 'TITLE'], ...rows]);
  });
}

export function get(id: string, { json }: JsonFlag): Promise<void> {
  return withRuntime(async ({ models, signal }) => {
    const model = await models.get(id, { signal });
    if (json) printJson(model);
    else print(model.path);
  });
}

export function remove(id: string, { json }: JsonFlag): Promise<void> {
  return withRuntime(async ({ removeModel }) => {
    await removeModel(id);
    if (json) printJson({ removed: id });
    else print(`Removed ${id}.`);
  });
}
