import type { OcrLanguages } from '../documents/ocr/languages.ts';
import { done, type Handlers } from '../handlers.ts';
import type { Library } from './library.ts';

/** `onResume` restarts other work that the queue's pause has stopped. */
export function libraryHandlers(
  library: Library,
  onResume: () => void,
): Handlers<'library' | 'queue' | 'collections' | 'folders'> {
  const { queue, collections, folders } = library;
  const changeCollections = (change: () => unknown) => {
    change();
    return collections.list();
  };
  return {
    'library.list': () => library.list(),
    'library.add': ({ paths, ...options }) => library.add(paths, options),
    'library.upload': ({ name, bytes, ...options }) => library.upload(name, bytes, options),
    'library.addSamples': () => library.addSamples(),
    'library.retry': ({ documentId, ...options }) => library.retry(documentId, options),
    'library.remove': ({ documentId }) => done(library.remove(documentId)),
    'library.removeMany': ({ documentIds }) => done(library.remove(documentIds)),
    'library.page': ({ documentId, page }) => library.page(documentId, page),
    'library.original': ({ documentId }) => library.original(documentId),
    'queue.get': () => queue.state(),
    'queue.pause': () => queue.setPaused(true),
    'queue.resume': () => {
      const state = queue.setPaused(false);
      onResume();
      return state;
    },
    'collections.list': () => collections.list(),
    'collections.create': ({ name }) => changeCollections(() => collections.create(name)),
    'collections.rename': ({ collectionId, name }) => changeCollections(() => collections.rename(collectionId, name)),
    'collections.remove': ({ collectionId }) =>
      changeCollections(() => {
        collections.remove(collectionId);
        folders.announce();
      }),
    'collections.assign': ({ collectionId, documentIds, member }) =>
      changeCollections(() => collections.assign(collectionId, documentIds, member)),
    'folders.list': () => folders.list(),
    'folders.watch': ({ path, collectionId }) => folders.watch(path, collectionId),
    'folders.unwatch': ({ folderId, ...options }) => folders.unwatch(folderId, options),
    'folders.rescan': () => folders.rescan(),
  };
}

export function ocrHandlers(languages: OcrLanguages, closing: AbortSignal): Handlers<'ocr'> {
  return {
    'ocr.list': () => languages.list(),
    'ocr.add': ({ language }) => languages.add(language, closing),
    'ocr.remove': ({ language }) => languages.remove(language),
  };
}
