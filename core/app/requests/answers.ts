import { z } from 'zod';
import { importGraphs } from '../../answer/gather/concepts/graphs.ts';
import { stageInfos } from '../../answer/stages/heads.ts';
import { figureContent } from '../../library/figures.ts';
import { storedPassages } from '../../search/passages.ts';
import { id, nothing } from './fields.ts';
import { request } from './request.ts';

export const answerRequests = {
  'answers.stages': request(nothing, stageInfos),
  /** Those that are still in the library. */
  'answers.passages': request(z.strictObject({ chunkIds: z.array(id).max(100) }), ({ store }, { chunkIds }) =>
    storedPassages(store.db, chunkIds),
  ),
  /** `null` once it is no longer in the library. */
  'answers.figure': request(
    z.strictObject({ figureId: id }),
    ({ store }, { figureId }) => figureContent(store.db, figureId) ?? null,
  ),
  'answers.importGraphs': request(z.strictObject({ penman: z.string() }), ({ store }, { penman }) =>
    importGraphs(store.db, penman),
  ),
};
