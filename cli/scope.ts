// Turns the names that a person types into the library's ids.
import { CarrelError } from '../core/base/errors.ts';
import type { Library } from '../core/library/library.ts';
import type { DocumentInfo } from '../core/library/types.ts';
import type { Scope } from '../core/search/types.ts';

export interface ScopeFlags {
  collection?: string[];
  file?: string[];
}

export function collectionNamed(library: Library, name: string): number {
  const collection = library.collections.named(name);
  if (!collection) throw new CarrelError('not-found', `There is no collection named "${name}".`);
  return collection.id;
}

/** Creates it if there is none of that name. */
export function collectionToJoin({ collections }: Library, name: string | undefined): number | undefined {
  return name === undefined ? undefined : (collections.named(name)?.id ?? collections.create(name));
}

/** A folder stands for the documents below it. */
export function documentsAt(library: Library, paths: string[]): DocumentInfo[] {
  const documents = paths.flatMap((path) => {
    const found = library.find(path);
    if (found.length === 0) throw new CarrelError('not-found', `${path} is not in the library.`);
    return found;
  });
  return [...new Map(documents.map((document) => [document.id, document])).values()];
}

export function scopeOf(library: Library, { collection = [], file = [] }: ScopeFlags): Scope | undefined {
  if (collection.length + file.length === 0) return undefined;
  return {
    collectionIds: collection.map((name) => collectionNamed(library, name)),
    documentIds: documentsAt(library, file).map(({ id }) => id),
  };
}
