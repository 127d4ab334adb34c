// A removed document takes its words out of the chats. A citation keeps only the name and the page.

import type Sqlite from 'better-sqlite3';
import type { DraftedText, Range } from '../text/drafted-text.ts';
import { applyEdits } from '../text/drafted-text.ts';

const GAP = '(removed with its document)';
/** Without quotation marks, anything shorter may stand in the answer by chance. */
const MIN_BARE_LENGTH = 10;

/** The parts of a stored answer that can hold a document's words. */
interface Quoting extends DraftedText {
  citations: { documentId: number; quote: string }[];
  unsupportedRanges?: Range[];
  reasoning?: string;
  documentsRead?: number[];
}

export function withoutQuotes<Stored extends Quoting>(
  answer: Stored,
  isRemoved: (documentId: number) => boolean,
): Stored {
  const gone = answer.citations.filter(({ documentId }) => isRemoved(documentId));
  let written = { text: answer.text, draftedRanges: answer.draftedRanges };
  let unsupportedRanges = answer.unsupportedRanges;
  // The longest first, since one quote may hold another.
  for (const { quote } of gone.toSorted((a, b) => b.quote.length - a.quote.length)) {
    if (!quote.trim()) continue;
    const words = quote.trim().split(/\s+/).map(RegExp.escape).join('\\s+');
    const copies = written.text.matchAll(
      new RegExp(quote.length < MIN_BARE_LENGTH ? `“${words}”` : `“${words}”|${words}`, 'g'),
    );
    const edits = Array.from(copies, ({ index, 0: copy }) => ({ start: index, end: index + copy.length, text: GAP }));
    unsupportedRanges &&= applyEdits({ text: written.text, draftedRanges: unsupportedRanges }, edits).draftedRanges;
    written = applyEdits(written, edits);
  }
  const citations = answer.citations.map((citation) =>
    gone.includes(citation) ? { ...citation, quote: '', start: 0, end: 0 } : citation,
  );
  // Reasoning retells passages in its own words, and also those that the answer does not cite.
  const retells = answer.reasoning && answer.documentsRead?.some(isRemoved);
  return {
    ...answer,
    ...written,
    citations,
    ...(unsupportedRanges && { unsupportedRanges }),
    ...(retells && { reasoning: GAP }),
  };
}

/** What the trigger on `documents` calls. */
export function registerUnquoting(db: Sqlite.Database): void {
  db.function('without_quotes', { deterministic: true }, (text, details, documentId) => {
    const answer = { citations: [], draftedRanges: [], ...JSON.parse(String(details)), text };
    return JSON.stringify(withoutQuotes(answer, (id) => id === documentId));
  });
}
