import { dirname } from 'node:path';
import type { OcrLanguages } from '../documents/ocr/languages.ts';
import { Indexer } from '../search/indexer.ts';
import type { Encoders } from '../search/types.ts';
import type { Database } from '../store/database.ts';
import { Announcer } from './announcer.ts';
import { Collections } from './collections.ts';
import { Documents } from './documents.ts';
import { Drafts } from './drafts.ts';
import { FolderTable } from './folders/table.ts';
import { Exclusions } from './identity/exclusions.ts';
import { Importer } from './importer.ts';
import { Parser, type ParserOptions } from './parser.ts';
import { Pause } from './pause.ts';
import { Queue } from './queue.ts';
import type { LibraryEvent } from './types.ts';
import { Versions } from './versions.ts';

export interface LibraryOptions extends ParserOptions {
  db: Database;
  encoders: Encoders;
  emit: (event: LibraryEvent) => void;
  /** Without it, scans are read in English. */
  ocr?: OcrLanguages;
}

export type Parts = ReturnType<typeof assembleParts>;

/** Connects the pieces that the library and its watched folders share. */
export function assembleParts({ db, encoders, emit, ocr, ...limits }: LibraryOptions, closing: AbortSignal) {
  const documents = new Documents(db);
  const drafts = new Drafts(db, closing);
  const versions = new Versions(db, drafts);
  const pause = new Pause(db);
  const indexer = new Indexer(db, encoders, (signal) => pause.over(signal));
  const parser = new Parser(limits);
  const announcer = new Announcer({ documents, indexer, emit, closing, queueState: () => queue.state() });
  const announce = announcer.document;
  // A damaged embedder must not keep a file from being read and found by keyword.
  const tokenizer = () => encoders.embedderPath().catch(() => undefined);
  const readingAids = async () => ({ ocr: ocr?.options, tokenizer: await tokenizer() });
  const importer = new Importer({ documents, versions, drafts, indexer, parser, readingAids, announce });
  const queue: Queue = new Queue({
    ...{ documents, importer, indexer, pause, announce },
    questionsAnswered: (signal) => encoders.released(signal),
    onChange: announcer.queue,
  });
  return {
    ...{ db, emit, closing, documents, drafts, versions, indexer, parser, pause, announcer, importer, queue },
    home: dirname(db.name),
    collections: new Collections(db, announce),
    folderTable: new FolderTable(db),
    exclusions: new Exclusions(db),
    /** For scans, which do not wait for the queue. */
    scanParser: new Parser(limits),
  };
}
