import type { JsonFlag } from '../flags.ts';
import { installEmbedder } from '../install.ts';
import { collectionNamed } from '../scope.ts';
import { notice, oneLine, print, printJson, printTable } from '../terminal.ts';
import { untilInterrupted, withWorkspace } from '../with-core.ts';

export function noteMissing(count: number): void {
  if (count > 0)
    notice(`${count} ${count === 1 ? 'document is' : 'documents are'} missing. See: carrel list --missing`);
}

export function list(flags: JsonFlag & { collection?: string; failed?: boolean; missing?: boolean }): Promise<void> {
  return withWorkspace(async ({ library }) => {
    const collectionId = flags.collection === undefined ? undefined : collectionNamed(library, flags.collection);
    const all = library.list().filter(({ collectionIds }) => !collectionId || collectionIds.includes(collectionId));
    const missing = all.filter(({ status }) => status === 'missing');
    const present = all.filter(({ status, error }) => status !== 'missing' && (!flags.failed || error));
    const documents = flags.missing ? missing : present;
    if (!flags.missing && !flags.json) noteMissing(missing.length);
    if (flags.json) return printJson({ documents });
    if (documents.length === 0) return notice('There are no such documents.');
    const rows = documents.map(({ status, format, pageCount, path, error }) => [
      status,
      format,
      String(pageCount),
      error ? `${path}: ${oneLine(error)}` : path,
    ]);
    printTable([['STATUS', 'FORMAT', 'PAGES', 'PATH'], ...rows]);
  });
}

export function resume({ json }: JsonFlag): Promise<void> {
  return withWorkspace(async (context) => {
    const { library } = context;
    if (library.queue.state().waiting > 0) await installEmbedder(context);
    await untilInterrupted(context, () => library.resume());
    const { waiting, failed } = library.queue.state();
    if (json) printJson({ waiting, failed });
    else print(`${waiting} waiting, ${failed} failed.`);
  });
}
