import { z } from 'zod';
import { id, nothing, scope, text } from './fields.ts';
import { done, request } from './request.ts';

const password = z.string().optional();

export const libraryRequests = {
  'library.list': request(nothing, ({ library }) => library.list()),
  /** Files or folders. Replies once all is searchable. */
  'library.add': request(
    z.strictObject({
      paths: z.array(text).min(1),
      password,
      encoding: text.optional(),
      collectionId: id.optional(),
    }),
    ({ library }, { paths, ...options }) => library.add(paths, options),
  ),
  /** For a browser, which knows a dropped file's bytes but not its path. */
  'library.upload': request(
    z.strictObject({
      name: text,
      bytes: z.instanceof(Uint8Array),
      password,
      collectionId: id.optional(),
    }),
    ({ library }, { name, bytes, ...options }) => library.upload(name, bytes, options),
  ),
  'library.addSamples': request(nothing, ({ library }) => library.addSamples()),
  /** Reads a document again, whether it failed or not. The encoding is remembered, until it is given as `auto`. */
  'library.retry': request(
    z.strictObject({ documentId: id, password, encoding: text.optional() }),
    ({ library }, { documentId, ...options }) => library.retry(documentId, options),
  ),
  'library.remove': request(z.strictObject({ documentId: id }), ({ library }, { documentId }) =>
    done(library.remove(documentId)),
  ),
  'library.removeMany': request(z.strictObject({ documentIds: z.array(id) }), ({ library }, { documentIds }) =>
    done(library.remove(documentIds)),
  ),
  'library.page': request(z.strictObject({ documentId: id, page: id }), ({ library }, { documentId, page }) =>
    library.page(documentId, page),
  ),
  /** The file as it was imported, for drawing a PDF's pages or an image. */
  'library.original': request(z.strictObject({ documentId: id }), ({ library }, { documentId }) =>
    library.original(documentId),
  ),
  'queue.get': request(nothing, ({ library }) => library.queue.state()),
  'queue.pause': request(nothing, ({ library }) => library.queue.setPaused(true)),
  'queue.resume': request(nothing, ({ library, embedders }) => {
    const state = library.queue.setPaused(false);
    void embedders.resume();
    return state;
  }),
  'collections.list': request(nothing, ({ library }) => library.collections.list()),
  'collections.create': request(z.strictObject({ name: text }), ({ library: { collections } }, { name }) => {
    collections.create(name);
    return collections.list();
  }),
  'collections.rename': request(
    z.strictObject({ collectionId: id, name: text }),
    ({ library: { collections } }, { collectionId, name }) => {
      collections.rename(collectionId, name);
      return collections.list();
    },
  ),
  /** Its documents stay in the library. */
  'collections.remove': request(
    z.strictObject({ collectionId: id }),
    ({ library: { collections, folders } }, { collectionId }) => {
      collections.remove(collectionId);
      folders.announce();
      return collections.list();
    },
  ),
  'collections.assign': request(
    z.strictObject({ collectionId: id, documentIds: z.array(id), member: z.boolean() }),
    ({ library: { collections } }, { collectionId, documentIds, member }) => {
      collections.assign(collectionId, documentIds, member);
      return collections.list();
    },
  ),
  'folders.list': request(nothing, ({ library }) => library.folders.list()),
  /** Replies once the folder's files are queued, as does `folders.rescan`. */
  'folders.watch': request(
    z.strictObject({ path: text, collectionId: id.optional() }),
    ({ library }, { path, collectionId }) => library.folders.watch(path, collectionId),
  ),
  'folders.locate': request(z.strictObject({ folderId: id, path: text }), ({ library }, { folderId, path }) =>
    library.folders.locate(folderId, path),
  ),
  'folders.unwatch': request(
    z.strictObject({ folderId: id, removeDocuments: z.boolean().optional() }),
    ({ library }, { folderId, ...options }) => library.folders.unwatch(folderId, options),
  ),
  'folders.rescan': request(nothing, ({ library }) => library.folders.rescan()),
  'ocr.list': request(nothing, ({ ocr }) => ocr.list()),
  'ocr.add': request(z.strictObject({ language: text }), ({ ocr, closing }, { language }) =>
    ocr.add(language, closing),
  ),
  'ocr.remove': request(z.strictObject({ language: text }), ({ ocr }, { language }) => ocr.remove(language)),
  'search.query': request(
    z.strictObject({ query: text, count: z.int().min(1).max(100).optional(), scope: scope.optional() }),
    ({ search }, { query, ...options }) => search.query(query, options),
  ),
  'search.embedder': request(nothing, ({ embedders }) => embedders.status()),
  /** Loads the chat model, and times it. */
  'search.estimateOneModel': request(nothing, ({ oneModel, closing }) => oneModel.estimate(closing)),
  /** `one-model` names the chat model. */
  'search.setEmbedder': request(z.strictObject({ model: text }), ({ embedders }, { model }) => embedders.change(model)),
};
