// Every format stores a table as one line for each row, with ` | ` between its cells.

import type { StoredChunk } from '../../search/passages.ts';
import { chunksAround } from '../../search/passages.ts';
import type { Database } from '../../store/database.ts';
import type { Evidence } from '../types.ts';

export const isRow = (line: string): boolean => /(?:^| )\|(?: |$)/m.test(line);

/** Rows mean little without their header, which a passage from the middle of a table has below its headings. */
export function withHeader({ heading = '', text }: Evidence): string {
  const hasHeader = heading.includes('\n') || (isRow(heading) && isRow(text));
  return hasHeader ? `${heading}\n${text}` : text;
}

/** Whether a table runs on from one stored passage into the next. */
function runsOn(before: StoredChunk, after: StoredChunk): boolean {
  const isJoined = before.page !== after.page || after.start - before.end <= 1;
  return isJoined && isRow(before.text.split('\n').at(-1) ?? '') && isRow(after.text.split('\n')[0] ?? '');
}

/** Names each document with a table of which these passages show only some rows. */
export function tableExcerptNotes(db: Database, passages: Evidence[]): string[] {
  const shown = new Set(passages.map(({ chunkId }) => chunkId));
  const excerpts = passages.filter((passage) => {
    const { chunkId, text } = passage;
    if (!isRow(text)) return false;
    const stored = chunksAround(db, passage);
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
