import type { Library } from '../../core/library/library.ts';
import type { JsonFlag } from '../flags.ts';
import { collectionNamed, documentsAt } from '../scope.ts';
import { printJson, printTable } from '../terminal.ts';
import { withWorkspace } from '../with-core.ts';

/** Each command prints the collections as they are after it. */
export function list({ json }: JsonFlag, change?: (library: Library) => unknown): Promise<void> {
  return withWorkspace(async ({ library }) => {
    change?.(library);
    const collections = library.collections.list();
    const rows = collections.map(({ name, documentCount }) => [String(documentCount), name]);
    if (json) printJson({ collections });
    else printTable([['DOCUMENTS', 'COLLECTION'], ...rows]);
  });
}

export const create = (name: string, flags: JsonFlag) => list(flags, ({ collections }) => collections.create(name));

export const rename = (name: string, next: string, flags: JsonFlag) =>
  list(flags, (library) => library.collections.rename(collectionNamed(library, name), next));

export const remove = (name: string, flags: JsonFlag) =>
  list(flags, (library) => library.collections.remove(collectionNamed(library, name)));

export const assign = (name: string, paths: string[], member: boolean, flags: JsonFlag) =>
  list(flags, (library) => {
    const ids = documentsAt(library, paths).map(({ id }) => id);
    library.collections.assign(collectionNamed(library, name), ids, member);
  });
