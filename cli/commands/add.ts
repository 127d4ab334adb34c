import { existsSync } from 'node:fs';
import { CarrelError } from '../../core/errors.ts';
import type { JsonFlag } from '../flags.ts';
import { installEmbedder } from '../install.ts';
import { notice, oneLine, print, printJson } from '../terminal.ts';
import { withWorkspace } from '../with-core.ts';

export function add(paths: string[], { json, password }: JsonFlag & { password?: string }): Promise<void> {
  return withWorkspace(async (context) => {
    const { library, signal } = context;
    if (paths.some((path) => existsSync(path))) await installEmbedder(context);
    const files = await library.add(paths, { password, signal });

    if (json) printJson({ files });
    else
      for (const { path, status, error } of files)
        print(`${status.padEnd(10)}${path}${error ? `: ${oneLine(error)}` : ''}`);
    const added = new Set(files.filter(({ status }) => status === 'added').map(({ path }) => path));
    for (const { path, name, notes } of library.list()) {
      if (added.has(path)) for (const note of notes) notice(`${name}: ${note}`);
    }

    const failed = files.filter(({ status }) => status === 'failed');
    if (!failed[0]) return;
    const what =
      failed.length === 1 ? failed[0].path : `${failed.length} of ${files.length} files, first ${failed[0].path}`;
    throw new CarrelError('failed', `Could not add ${what}: ${failed[0].error}`);
  });
}
