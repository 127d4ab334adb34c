import type { ParsedFigure } from '../documents/figures/types.ts';
import type { FigureContent } from '../documents/types.ts';
import type { Database } from '../store/database.ts';

export interface StoredFigure extends Omit<ParsedFigure, 'image'> {
  id: number;
  documentId: number;
}

export function insertFigures(db: Database, documentId: number, figures: ParsedFigure[] = []): void {
  for (const { box, ...figure } of figures) {
    db.prepare(
      `INSERT INTO figures (document_id, page, start, end, box, caption, description, sha256, image)
       VALUES (:documentId, :page, :start, :end, :box, :caption, :description, :sha256, :image)`,
    ).run({ ...figure, documentId, box: box ? JSON.stringify(box) : null });
  }
}

export function figuresOf(db: Database, documentIds: number[]): StoredFigure[] {
  return db
    .prepare<[string], Omit<StoredFigure, 'box'> & { box: string | null }>(
      `SELECT id, document_id AS documentId, page, start, end, box, caption, description, sha256 FROM figures
       WHERE document_id IN (SELECT value FROM json_each(?)) ORDER BY id`,
    )
    .all(JSON.stringify(documentIds))
    .map(({ box, ...figure }) => ({ ...figure, ...(box && { box: JSON.parse(box) }) }));
}

/** Nothing once its document has been removed or has changed. */
export function figureContent(db: Database, id: number): FigureContent | undefined {
  const row = db.prepare<[number], FigureContent>('SELECT caption, image FROM figures WHERE id = ?').get(id);
  return row && { ...row, image: new Uint8Array(row.image) };
}
