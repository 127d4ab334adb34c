import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ChatStore } from '../../core/chats/chat-store.ts';
import { type Database, openStore } from '../../core/store/store.ts';
import { marksIn } from './files.ts';
import type { Ledger } from './ledger.ts';

interface Stored {
  id: number;
  name: string;
  status: string;
  sha256: string | null;
  page_count: number;
  chunk_count: number;
}

/** The version that the document holds, if it holds one, and whatever is missing from it. */
function examine(db: Database, document: Stored): { version?: number; faults: string[] } {
  const texts = (table: string): string[] =>
    db.prepare<[number], string>(`SELECT text FROM ${table} WHERE document_id = ?`).pluck().all(document.id);
  const [pages, chunks] = [texts('pages'), texts('chunks')];
  if (document.sha256 === null) {
    const isClaimed = ['ready', 'indexing'].includes(document.status);
    return { faults: pages.length + chunks.length > 0 || isClaimed ? ['is partly stored'] : [] };
  }
  const marks = marksIn(pages.join('\n'));
  const { version, total, text: last = '' } = marks.at(-1) ?? {};
  const isWhole = (found: typeof marks): boolean =>
    found.every((mark) => mark.version === version) && new Set(found.map(({ text }) => text)).size === total;
  const count = (condition: string, ...values: string[]): unknown =>
    db
      .prepare(`SELECT count(*) FROM chunks WHERE document_id = ? AND ${condition}`)
      .pluck()
      .get(document.id, ...values);
  const checks = {
    'lacks text': isWhole(marks) && pages.length === document.page_count,
    'lacks passages': isWhole(marksIn(chunks.join('\n'))) && chunks.length === document.chunk_count,
    'lacks index entries':
      count('id IN (SELECT id FROM chunk_words_docsize)') === chunks.length &&
      count('id IN (SELECT rowid FROM chunk_words(?))', `"${last}"`) !== 0,
    'lacks vectors':
      document.status !== 'ready' || count('id IN (SELECT chunk_id FROM chunk_vectors)') === chunks.length,
  };
  return { version, faults: Object.entries(checks).flatMap(([fault, passed]) => (passed ? [] : [fault])) };
}

function auditDocuments(db: Database, ledger: Ledger): string[] {
  const stored = db.prepare<[], Stored>('SELECT * FROM documents WHERE id > 0').all();
  const found = new Map(stored.map((document) => [document.name, examine(db, document)]));
  const lost = [...ledger.documents].filter(([name, version]) => (found.get(name)?.version ?? -1) < version);
  return [
    ...[...found].flatMap(([name, { faults }]) => faults.map((fault) => `${name} ${fault}`)),
    ...lost.map(([name]) => `${name} is lost`),
  ];
}

function auditChats(db: Database, ledger: Ledger): string[] {
  const store = new ChatStore(db);
  const turns = new Map(store.list().flatMap(({ id }) => store.turns(id).map((turn) => [turn.id, turn])));
  return [...ledger.turns.values()].flatMap(({ id, question, status, text }) => {
    const turn = turns.get(id);
    if (turn?.question !== question) return [`question ${id} is lost`];
    if (status === undefined) return [];
    const isUnquoted = turn.answer.citations.some(({ quote }) => quote === '');
    return turn.status === status && (turn.answer.text === text || isUnquoted) ? [] : [`answer ${id} is lost`];
  });
}

/** Returns what is lost, partial or damaged. It opens a copy, so that the next start has to recover by itself. */
export async function audit(home: string, ledger: Ledger): Promise<string[]> {
  const copy = mkdtempSync(join(tmpdir(), 'carrel-audit-'));
  using cleanup = new DisposableStack();
  cleanup.defer(() => rmSync(copy, { recursive: true }));
  cpSync(home, copy, { recursive: true });
  const { db } = cleanup.adopt(await openStore({ home: copy }), (store) => store.close());
  const integrity = db.pragma('integrity_check', { simple: true });
  return [
    ...(integrity === 'ok' ? [] : [`the database is damaged: ${integrity}`]),
    ...auditDocuments(db, ledger),
    ...auditChats(db, ledger),
  ];
}
