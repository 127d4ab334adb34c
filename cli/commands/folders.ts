import { resolve } from 'node:path';
import { CarrelError } from '../../core/base/errors.ts';
import type { Library } from '../../core/library/library.ts';
import { isSpelt } from '../../core/library/names.ts';
import type { JsonFlag } from '../flags.ts';
import { installEmbedder } from '../install.ts';
import { collectionToJoin } from '../scope.ts';
import { notice, oneLine, printJson, printTable } from '../terminal.ts';
import { untilInterrupted, type WorkspaceContext, withWorkspace } from '../with-core.ts';
import { noteMissing } from './documents.ts';

/** Each command prints the folders as they are after it. */
export function list({ json }: JsonFlag, change?: (context: WorkspaceContext) => Promise<unknown>): Promise<void> {
  return withWorkspace(async (context) => {
    if (change) await untilInterrupted(context, () => change(context));
    const folders = context.library.folders.list();
    const rows = folders.map(({ state, documentCount, path, problem }) => [
      state,
      String(documentCount),
      problem ? `${path}: ${oneLine(problem)}` : path,
    ]);
    if (json) printJson({ folders });
    else printTable([['STATE', 'DOCUMENTS', 'FOLDER'], ...rows]);
  });
}

async function importFound(context: WorkspaceContext): Promise<void> {
  const { library } = context;
  if (library.queue.state().waiting > 0) await installEmbedder(context);
  await library.resume();
  context.signal.throwIfAborted();
  for (const { folderId, path, error } of library.list()) if (folderId && error) notice(`${path}: ${error}`);
  for (const { path, skipped } of library.folders.list()) {
    if (!skipped) continue;
    const more = skipped.count - skipped.names.length;
    notice(`Skipped in ${path}: ${skipped.names.join(', ')}${more > 0 ? ` and ${more} more` : ''}`);
  }
  noteMissing(library.list().filter(({ status }) => status === 'missing').length);
}

function folderAt({ folders }: Library, path: string): number {
  const folder = folders
    .list()
    .find((watched) => watched.path === resolve(path) || isSpelt(watched.path, resolve(path)));
  if (!folder) throw new CarrelError('not-found', `${path} is not a watched folder.`);
  return folder.id;
}

export const watch = (path: string, flags: JsonFlag & { collection?: string }) =>
  list(flags, async (context) => {
    await context.library.folders.watch(path, collectionToJoin(context.library, flags.collection));
    await importFound(context);
  });

export const rescan = (flags: JsonFlag) =>
  list(flags, async (context) => {
    await context.library.folders.rescan();
    await importFound(context);
  });

export const locate = (path: string, newPath: string, flags: JsonFlag) =>
  list(flags, async (context) => {
    await context.library.folders.locate(folderAt(context.library, path), newPath);
    await importFound(context);
  });

export const unwatch = (path: string, flags: JsonFlag & { removeDocuments?: boolean }) =>
  list(flags, ({ library }) => library.folders.unwatch(folderAt(library, path), flags));
