import { done, type Handlers } from '../handlers.ts';
import type { Library } from './library.ts';

export function libraryHandlers(library: Library): Handlers<'library'> {
  return {
    'library.list': () => library.list(),
    'library.add': ({ paths, password }) => library.add(paths, { password }),
    'library.upload': ({ name, bytes, password }) => library.upload(name, bytes, { password }),
    'library.addSamples': () => library.addSamples(),
    'library.remove': ({ documentId }) => done(library.remove(documentId)),
    'library.page': ({ documentId, page }) => library.page(documentId, page),
    'library.original': ({ documentId }) => library.original(documentId),
  };
}
