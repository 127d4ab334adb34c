// The figures that search has found: those whose words are in a passage, and then those that one names or adjoins.

import { captionLabel, labelsIn } from '../../../documents/figures/words.ts';
import { figuresOf, type StoredFigure } from '../../../library/figures.ts';
import { passageAt } from '../../../search/passages.ts';
import type { Hit } from '../../../search/types.ts';
import type { Database } from '../../../store/database.ts';
import type { Span } from '../../../text/sentences.ts';
import { titleOf } from '../excerpts.ts';

const POOL_SIZE = 10;
/** In characters. */
const ADJOINING = 300;

export interface PooledFigure extends StoredFigure {
  /** The passage that holds its words. */
  passage: Hit;
}

type Place = Span & { documentId: number; page: number };

export const touches = (a: Place, b: Place, reach = 0): boolean =>
  a.documentId === b.documentId && a.page === b.page && a.start < b.end + reach && b.start < a.end + reach;

/** As the reranker and the text scorer read it. */
export const descriptionOf = ({ passage, description }: PooledFigure): string =>
  `${titleOf(passage) || passage.name}\n${description}`;

/** In the order of the hits. Of copies of one image, the first. */
export function figurePool(db: Database, hits: Hit[]): PooledFigure[] {
  const figures = figuresOf(db, [...new Set(hits.map(({ documentId }) => documentId))]);
  if (figures.length === 0) return [];
  const isNamed = (figure: StoredFigure, hit: Hit, labels: string[]): boolean =>
    figure.documentId === hit.documentId && labels.includes(captionLabel(figure.caption) ?? '');
  const held = hits.flatMap((hit) => figures.filter((figure) => touches(figure, hit)));
  const near = hits.flatMap((hit) => {
    const labels = labelsIn(hit.text);
    return figures.filter((figure) => touches(figure, hit, ADJOINING) || isNamed(figure, hit, labels));
  });
  return Array.from(
    Map.groupBy([...held, ...near], ({ sha256 }) => sha256).values(),
    ([first]) => first as StoredFigure,
  )
    .slice(0, POOL_SIZE)
    .flatMap((figure) => {
      const passage = hits.find((hit) => touches(figure, hit)) ?? passageAt(db, figure);
      return passage ? { ...figure, passage } : [];
    });
}
