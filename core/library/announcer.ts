import { withoutUnset } from '../base/unset.ts';
import type { Indexer } from '../search/indexer.ts';
import type { DocumentRow, Documents } from './documents.ts';
import type { DocumentInfo, LibraryEvent, QueueState } from './types.ts';

export interface AnnouncerParts {
  documents: Documents;
  indexer: Indexer;
  queueState(): QueueState;
  emit(event: LibraryEvent): void;
  closing: AbortSignal;
}

const QUEUE_EVENT_MS = 250;
const MISSING = { status: 'missing', error: null, errorCode: null } as const;

/** Tells the host about documents as they change, and about the queue a few times a second. */
export class Announcer {
  readonly #parts: AnnouncerParts;
  #timer: NodeJS.Timeout | undefined;

  constructor(parts: AnnouncerParts) {
    this.#parts = parts;
    parts.closing.addEventListener('abort', () => clearTimeout(this.#timer));
  }

  describe(row: DocumentRow, progress?: number): DocumentInfo {
    const { id, path, name, format, bytes, pageCount, revision, addedAt, encoding, folderId } = row;
    const { status, error, errorCode } = row.missingSince ? MISSING : row;
    const share = status === 'indexing' ? (progress ?? this.#parts.indexer.progress(id)) : undefined;
    return {
      ...{ id, path, name, format, bytes, pageCount, revision, status, addedAt },
      ...withoutUnset({ error, errorCode, encoding, folderId, progress: share }),
      notes: JSON.parse(row.notes) as string[],
      collectionIds: JSON.parse(row.collectionIds) as number[],
    };
  }

  readonly document = (id: number, progress?: number): void => {
    const { documents, emit } = this.#parts;
    const row = documents.byId(id);
    this.queue();
    if (row) emit({ type: 'document', document: this.describe(row, progress) });
    else emit({ type: 'document-removed', documentId: id });
  };

  readonly queue = (): void => {
    const { queueState, emit, closing } = this.#parts;
    if (closing.aborted) return;
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      emit({ type: 'queue', queue: queueState() });
    }, QUEUE_EVENT_MS).unref();
  };
}
