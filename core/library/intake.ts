// The ways by which a person puts files into the queue.
import { hash } from 'node:crypto';
import { win32 } from 'node:path';
import { toFailure } from '../base/errors.ts';
import { checkSize } from '../documents/detect.ts';
import { type Arrival, isUnread } from './documents.ts';
import { followMoves } from './identity/follow.ts';
import { recognise } from './identity/recognise.ts';
import { numbered } from './names.ts';
import type { Parts } from './parts.ts';
import type { AddedFile } from './types.ts';
import { findNamedFiles } from './walk.ts';

export interface ReadingOptions {
  password?: string;
  /** For text files. It is remembered, until it is given as `auto`. */
  encoding?: string;
}

export interface AddOptions extends ReadingOptions {
  collectionId?: number;
  /** Withdraws the files that have not been read. */
  signal?: AbortSignal;
}

interface Plan {
  id: number;
  path: string;
  step: 'read' | 'finish' | 'none';
}

function plan(
  { documents, exclusions }: Parts,
  file: Arrival,
  { password, encoding }: ReadingOptions,
  now: number,
): Plan {
  const { path, stamp } = file;
  const known = documents.byPath(path);
  const newEncoding = encoding !== undefined && encoding !== (known?.chosenEncoding ?? 'auto');
  exclusions.lift(file);
  if (stamp && known?.stamp === stamp && !known.missingSince && !newEncoding) {
    const { id, status, readAgain } = known;
    documents.setFound(id, file);
    if (status === 'ready' && !readAgain) return { id, path, step: 'none' };
    if (isUnread(known) ? !password : status === 'indexing' && !readAgain) return { id, path, step: 'finish' };
  }
  const id = documents.enqueue(file, 'file', now);
  if (newEncoding) documents.readAgain(id, encoding);
  return { id, path, step: 'read' };
}

/** Takes back an entry that was never read, and leaves a document that has a version as it was. */
function withdraw({ documents, indexer, announcer }: Parts, id: number): void {
  const row = documents.byId(id);
  if (!row || !isUnread(row)) return;
  documents.atomically(() => {
    if (!row.sha256) return documents.remove(id);
    documents.setStamp(id, null);
    documents.setStatus(id, indexer.progress(id) === 1 ? 'ready' : 'indexing');
  });
  announcer.document(id);
}

export async function addPaths(parts: Parts, paths: string[], options: AddOptions): Promise<AddedFile[]> {
  const { documents, collections, queue, announcer, closing, home } = parts;
  const signal = AbortSignal.any([closing, ...(options.signal ? [options.signal] : [])]);
  const found = await findNamedFiles(paths, { signal, home });
  const files = found.filter((file) => file.error === undefined);
  await followMoves(parts, (await recognise(parts, files)).matches);
  signal.throwIfAborted();
  const { plans, ids, joined } = documents.atomically(() => {
    collections.check(options.collectionId);
    const now = Date.now();
    const plans = found.map((file) => (file.error === undefined ? plan(parts, file, options, now) : file));
    const ids = plans.flatMap((entry) => ('id' in entry ? [entry.id] : []));
    return { plans, ids, joined: collections.join(options.collectionId, ids) };
  });
  const results = plans.map((entry): AddedFile | Promise<AddedFile> => {
    if (!('id' in entry)) return { path: entry.path, status: entry.skipped ? 'skipped' : 'failed', error: entry.error };
    if (entry.step === 'none') return { path: entry.path, status: 'unchanged' };
    const row = documents.require(entry.id);
    return entry.step === 'read' ? queue.read(row, options.password) : queue.finish(row);
  });
  for (const id of joined) announcer.document(id);
  const cancel = (): void => queue.cancel(ids, signal.reason);
  signal.addEventListener('abort', cancel);
  try {
    return await Promise.all(results);
  } finally {
    signal.removeEventListener('abort', cancel);
    if (signal.aborted && !closing.aborted) for (const id of ids) withdraw(parts, id);
  }
}

/** The bytes are stored first, so that the import survives a restart and can be tried again. */
export async function addUpload(
  parts: Parts,
  name: string,
  bytes: Uint8Array,
  options: AddOptions,
): Promise<AddedFile> {
  const { documents, versions, collections, queue, closing } = parts;
  closing.throwIfAborted();
  collections.check(options.collectionId);
  const given = win32.basename(name) || 'Untitled';
  try {
    // An empty file fails in the queue, and so gets its line in the list.
    if (bytes.length > 0) checkSize(given, bytes.length);
    const fits = (path: string): boolean => {
      const known = documents.byPath(path);
      if (!known) return true;
      if (known.sha256) return known.bytes === bytes.length && known.sha256 === hash('sha256', bytes);
      return versions.upload(known.id)?.equals(bytes) ?? true;
    };
    const id = documents.atomically(() => {
      const path = numbered(given, fits);
      const id = documents.enqueue({ path, bytes: bytes.length, stamp: null, fileId: null }, 'upload');
      versions.keepUpload(id, bytes);
      collections.join(options.collectionId, [id]);
      return id;
    });
    return queue.read(documents.require(id), options.password);
  } catch (error) {
    return { path: given, status: 'failed', error: toFailure(error).message };
  }
}
