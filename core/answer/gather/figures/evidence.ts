// The chosen figures reach a model as the passages that hold their words, with their pixels if it can see.
import type { CitedFigure } from '../../answer.ts';
import type { Evidence } from '../../types.ts';
import { spansOf } from '../excerpts.ts';
import { type PooledFigure, touches } from './pool.ts';

export interface ChosenFigure extends PooledFigure {
  /** Present where a vision model has viewed it. */
  image?: Uint8Array;
}

const shows = (passage: Evidence, figure: ChosenFigure): boolean =>
  spansOf(passage).some(({ start, end }) =>
    touches(figure, { ...passage, start: passage.start + start, end: passage.start + end }),
  );

export function withFigures(passages: Evidence[], figures: ChosenFigure[] = []): Evidence[] {
  const all = [...passages];
  for (const figure of figures) {
    let at = all.findIndex((passage) => shows(passage, figure));
    if (at < 0) {
      const pruned = all.findIndex(({ chunkId }) => chunkId === figure.passage.chunkId);
      at = pruned < 0 ? all.length : pruned;
      all[at] = { ...figure.passage, images: all[at]?.images };
    }
    const passage = all[at] as Evidence;
    if (figure.image) all[at] = { ...passage, images: [...(passage.images ?? []), figure.image] };
  }
  return all;
}

/** Only a figure that was passed on can be cited. */
export function citeFigures(read: Evidence[], figures: ChosenFigure[] = []): { figures?: CitedFigure[] } {
  const cited = figures.flatMap((figure): CitedFigure[] => {
    const { id, documentId, page, box, image, passage } = figure;
    const isViewed = image && read.some(({ images }) => images?.includes(image));
    if (!isViewed && !read.some((one) => shows(one, figure))) return [];
    const { file, name } = passage;
    return [{ id, documentId, file, name, page, ...(box && { box }), seen: isViewed ? 'viewed' : 'read' }];
  });
  return cited.length > 0 ? { figures: cited } : {};
}
