import type { Handlers } from '../handlers.ts';
import { figureContent } from '../library/figures.ts';
import type { Database } from '../store/database.ts';
import { importGraphs } from './gather/concepts/graphs.ts';
import { stageInfos } from './stages/heads.ts';
import type { StoredPassage } from './stages/types.ts';

export function storedPassages(db: Database, chunkIds: number[]): StoredPassage[] {
  const select = db.prepare<[number], StoredPassage>(
    `SELECT chunks.id AS chunkId, document_id AS documentId, path AS file, name, page, start, end, text
     FROM chunks JOIN documents ON documents.id = document_id WHERE chunks.id = ? AND document_id > 0`,
  );
  return chunkIds.flatMap((chunkId) => select.get(chunkId) ?? []);
}

export function answerHandlers(db: Database): Handlers<'answers'> {
  return {
    'answers.stages': stageInfos,
    'answers.passages': ({ chunkIds }) => storedPassages(db, chunkIds),
    'answers.figure': ({ figureId }) => figureContent(db, figureId) ?? null,
    'answers.importGraphs': ({ penman }) => importGraphs(db, penman),
  };
}
