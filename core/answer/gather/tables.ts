// Every format stores a table as one line for each row, with ` | ` between its cells.
import type { Database } from '../../store/database.ts';
import type { Evidence } from '../types.ts';

export const isRow = (line: string): boolean => /(?:^| )\|(?: |$)/m.test(line);

/** Rows mean little without their header, which a passage from the middle of a table has below its headings. */
export function withHeader({ heading = '', text }: Evidence): string {
  const hasHeader = heading.includes('\n') || (isRow(heading) && isRow(text));
  return hasHeader ? `${heading}\n${text}` : text;
}

interface Stored {
  id: number;
  page: number;
  start: number;
  end: number;
  text: string;
}

/** Whether a table runs on from one stored passage into the next. */
function runsOn(before: Stored, after: Stored): boolean {
  const isJoined = before.page !== after.page || after.start - before.end <= 1;
  return isJoined && isRow(before.text.split('\n').at(-1) ?? '') && isRow(after.text.split('\n')[0] ?? '');
}

/** Names each document with a table of which these passages show only some rows. */
export function tableExcerptNotes(db: Database, passages: Evidence[]): string[] {
  const around = db.prepare<[number, number, number], Stored>(
    'SELECT id, page, start, end, text FROM chunks WHERE document_id = ? AND id BETWEEN ? AND ?',
  );
  const shown = new Set(passages.map(({ chunkId }) => chunkId));
  const excerpts = passages.filter(({ documentId, chunkId, text }) => {
    if (!isRow(text)) return false;
    const stored = around.all(documentId, chunkId - 1, chunkId + 1);
    const own = stored.find(({ id }) => id === chunkId);
    if (own?.text !== text) return true;
    return stored.some(
      (other) => !shown.has(other.id) && (other.id < chunkId ? runsOn(other, own) : runsOn(own, other)),
    );
  });
  return excerpts.map(
    ({ name }) => `Only excerpts of the table in ${name} were read, so a count or a total may be wrong.`,
  );
}
