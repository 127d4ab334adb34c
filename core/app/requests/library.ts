import { z } from 'zod';
import type {
  AddedFile,
  CollectionInfo,
  DocumentInfo,
  FolderInfo,
  OcrLanguageInfo,
  Page,
  QueueState,
} from '../../library/types.ts';
import type { EmbedderStatus, Hit, OneModelEstimate } from '../../search/types.ts';
import { id, nothing, scope, text } from './fields.ts';

const password = z.string().optional();

export const libraryRequests = {
  'library.list': nothing,
  /** Files or folders. Replies once all is searchable. */
  'library.add': z.strictObject({
    paths: z.array(text).min(1),
    password,
    encoding: text.optional(),
    collectionId: id.optional(),
  }),
  /** For a browser, which knows a dropped file's bytes but not its path. */
  'library.upload': z.strictObject({
    name: text,
    bytes: z.instanceof(Uint8Array),
    password,
    collectionId: id.optional(),
  }),
  'library.addSamples': nothing,
  /** Reads a document again, whether it failed or not. The encoding is remembered, until it is given as `auto`. */
  'library.retry': z.strictObject({ documentId: id, password, encoding: text.optional() }),
  'library.remove': z.strictObject({ documentId: id }),
  'library.removeMany': z.strictObject({ documentIds: z.array(id) }),
  'library.page': z.strictObject({ documentId: id, page: id }),
  /** The file as it was imported, for drawing a PDF's pages or an image. */
  'library.original': z.strictObject({ documentId: id }),
  'queue.get': nothing,
  'queue.pause': nothing,
  'queue.resume': nothing,
  'collections.list': nothing,
  'collections.create': z.strictObject({ name: text }),
  'collections.rename': z.strictObject({ collectionId: id, name: text }),
  /** Its documents stay in the library. */
  'collections.remove': z.strictObject({ collectionId: id }),
  'collections.assign': z.strictObject({ collectionId: id, documentIds: z.array(id), member: z.boolean() }),
  'folders.list': nothing,
  /** Replies once the folder's files are queued, as does `folders.rescan`. */
  'folders.watch': z.strictObject({ path: text, collectionId: id.optional() }),
  'folders.unwatch': z.strictObject({ folderId: id, removeDocuments: z.boolean().optional() }),
  'folders.rescan': nothing,
  'ocr.list': nothing,
  'ocr.add': z.strictObject({ language: text }),
  'ocr.remove': z.strictObject({ language: text }),
  'search.query': z.strictObject({ query: text, count: z.int().min(1).max(100).optional(), scope: scope.optional() }),
  'search.embedder': nothing,
  /** Loads the chat model, and times it. */
  'search.estimateOneModel': nothing,
  /** `one-model` names the chat model. */
  'search.setEmbedder': z.strictObject({ model: text }),
};

export interface LibraryReplies {
  'library.list': DocumentInfo[];
  'library.add': AddedFile[];
  'library.upload': AddedFile;
  'library.addSamples': AddedFile[];
  'library.retry': AddedFile;
  'library.remove': null;
  'library.removeMany': null;
  'library.page': Page & { document: DocumentInfo };
  'library.original': Uint8Array;
  'queue.get': QueueState;
  'queue.pause': QueueState;
  'queue.resume': QueueState;
  'collections.list': CollectionInfo[];
  'collections.create': CollectionInfo[];
  'collections.rename': CollectionInfo[];
  'collections.remove': CollectionInfo[];
  'collections.assign': CollectionInfo[];
  'folders.list': FolderInfo[];
  'folders.watch': FolderInfo[];
  'folders.unwatch': FolderInfo[];
  'folders.rescan': FolderInfo[];
  'ocr.list': OcrLanguageInfo[];
  'ocr.add': OcrLanguageInfo[];
  'ocr.remove': OcrLanguageInfo[];
  'search.query': Hit[];
  'search.embedder': EmbedderStatus;
  'search.estimateOneModel': OneModelEstimate;
  'search.setEmbedder': EmbedderStatus;
}

export type LibraryEvent =
  | { type: 'document'; document: DocumentInfo }
  | { type: 'document-removed'; documentId: number }
  | { type: 'queue'; queue: QueueState }
  | { type: 'folders'; folders: FolderInfo[] }
  | { type: 'embedder'; embedder: EmbedderStatus };
