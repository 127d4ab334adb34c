import type { Format } from '../documents/types.ts';

export interface DocumentInfo {
  id: number;
  path: string;
  name: string;
  format: Format;
  /** Of a file that holds plain text. */
  encoding?: string;
  bytes: number;
  pageCount: number;
  /** Grows whenever its text is replaced. */
  revision: number;
  /** `indexing` is already searchable by keyword, and still gets its vectors. `missing` is out of search. */
  status: 'queued' | 'reading' | 'indexing' | 'ready' | 'failed' | 'missing';
  /** From 0 to 1, while `indexing`. */
  progress?: number;
  error?: string;
  /** Names the kind of `error`. `password` asks for one. */
  errorCode?: string;
  /** What was left out, such as pages without text. */
  notes: string[];
  addedAt: number;
  collectionIds: number[];
  /** The watched folder that it is followed in. */
  folderId?: number;
}

export interface AddedFile {
  path: string;
  /** `skipped` is an entry of a folder that was not taken for a document. `error` says why. */
  status: 'added' | 'unchanged' | 'failed' | 'skipped';
  error?: string;
}

export interface QueueState {
  paused: boolean;
  /** Documents that still lack their text or their vectors, the current one included. */
  waiting: number;
  failed: number;
  current?: { documentId: number; name: string; stage: 'reading' | 'indexing'; progress?: number };
  chunksPerSecond?: number;
  secondsLeft?: number;
}

export interface CollectionInfo {
  id: number;
  name: string;
  documentCount: number;
}

export interface FolderInfo {
  id: number;
  path: string;
  /** The collection that its documents join. */
  collectionId?: number;
  state: 'watching' | 'scanning' | 'unavailable';
  documentCount: number;
  /** Why it is unavailable, or what in it could not be read. */
  problem?: string;
  /** Its entries that are not taken for documents: how many, and the first of them. */
  skipped?: { count: number; names: string[] };
}

export type LibraryEvent =
  | { type: 'document'; document: DocumentInfo }
  | { type: 'document-removed'; documentId: number }
  | { type: 'queue'; queue: QueueState }
  /** The share of a large removed document that is gone. */
  | { type: 'erasing'; done: number }
  | { type: 'folders'; folders: FolderInfo[] };
