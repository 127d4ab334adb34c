import { existsSync } from 'node:fs';
import { CarrelError } from '../../core/base/errors.ts';
import type { ReadingOptions } from '../../core/library/intake.ts';
import type { Library } from '../../core/library/library.ts';
import type { AddedFile } from '../../core/library/types.ts';
import type { JsonFlag } from '../flags.ts';
import { installEmbedder } from '../install.ts';
import { collectionToJoin, documentsAt } from '../scope.ts';
import { inLine, notice, oneLine, print, printJson } from '../terminal.ts';
import { untilInterrupted, withWorkspace } from '../with-core.ts';

export function add(paths: string[], flags: JsonFlag & ReadingOptions & { collection?: string }): Promise<void> {
  return withWorkspace(async (context) => {
    const { library, signal } = context;
    const { password, encoding } = flags;
    const collectionId = collectionToJoin(library, flags.collection);
    if (paths.some((path) => existsSync(path) || path.includes('\ufffd'))) await installEmbedder(context);
    report(library, await library.add(paths, { password, encoding, collectionId, signal }), flags);
  });
}

/** Without paths, every document that has failed. */
export function retry(paths: string[], flags: JsonFlag & ReadingOptions): Promise<void> {
  return withWorkspace(async (context) => {
    const { library } = context;
    const documents = paths.length > 0 ? documentsAt(library, paths) : library.list().filter(({ error }) => error);
    if (documents.length > 0) await installEmbedder(context);
    else notice('No document has failed.');
    const retryAll = () => Promise.all(documents.map(({ id }) => library.retry(id, flags)));
    report(library, await untilInterrupted(context, retryAll), flags);
  });
}

function report(library: Library, entries: AddedFile[], { json }: JsonFlag): void {
  const files = entries.filter(({ status }) => status !== 'skipped');
  const skipped = entries.filter(({ status }) => status === 'skipped');
  if (json)
    printJson({
      files,
      ...(skipped.length > 0 && { skipped: skipped.map(({ path, error }) => ({ path, reason: error })) }),
    });
  else
    for (const { path, status, error } of [...skipped, ...files])
      print(`${status.padEnd(10)}${inLine(path)}${error ? `: ${oneLine(error)}` : ''}`);
  const added = new Set(files.filter(({ status }) => status === 'added').map(({ path }) => path));
  for (const { path, name, notes } of library.list()) {
    if (added.has(path)) for (const note of notes) notice(`${name}: ${note}`);
  }

  const failed = files.filter(({ status }) => status === 'failed');
  if (!failed[0]) return;
  const what =
    failed.length === 1 ? failed[0].path : `${failed.length} of ${files.length} files, first ${failed[0].path}`;
  throw new CarrelError('failed', `Could not add ${what}: ${failed[0].error}`);
}
