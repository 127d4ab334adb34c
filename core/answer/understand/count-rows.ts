// No excerpt tells how many rows a table has, so that question is answered by counting what is stored.

import { documentsNamed, type NamedDocument } from '../../library/named.ts';
import { pageTexts } from '../../library/versions.ts';
import type { Database } from '../../store/database.ts';
import { plural, terms } from '../../text/words.ts';
import type { Answer, Citation } from '../answer.ts';
import { isRow } from '../gather/tables.ts';
import type { Run } from '../run.ts';
import type { AnswerRequest } from '../types.ts';
import { freeNumbers } from '../write/markers.ts';

const ASKS_FOR_ROWS = /\b(?:how many|number of|count(?: the)?) (?:data )?(?:rows|records)\b|\brow count\b/i;
const COUNTING_TERMS = terms(
  'number count data rows records total altogether contain hold table spreadsheet sheet workbook file document',
);
const MARKDOWN_RULE = /^[-|: ]+$/;
const MAX_QUESTION_LENGTH = 300;
/** Finding that a document has no table means reading all of it. */
const MAX_DOCUMENTS_READ = 20;
const MAX_TABLES_LISTED = 10;
const MAX_QUOTE_LENGTH = 200;

interface Table {
  page: number;
  start: number;
  firstRow: string;
  /** Those below the first. */
  rows: number;
}

function* linesOf(text: string): Generator<{ line: string; start: number }> {
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf('\n', start) >>> 0;
    yield { line: text.slice(start, end), start };
    start = end + 1;
  }
}

/** A table runs from a row to the next blank line. A row with one cell has no separator. */
function tablesOf(db: Database, { id, format }: NamedDocument): Table[] {
  const tables: Table[] = [];
  for (const { page, text } of pageTexts(db, id)) {
    let table: Table | undefined;
    for (const { line, start } of linesOf(text)) {
      if (!line.trim()) table = undefined;
      else if (format === 'markdown' && table?.rows === 0 && MARKDOWN_RULE.test(line)) continue;
      else if (table) table.rows++;
      else if (format === 'csv' || isRow(line)) {
        table = { page, start, firstRow: line, rows: 0 };
        tables.push(table);
      }
    }
  }
  // Lines without cells above a table are its title, unless the file has only one column.
  const hasCells = tables.some(({ firstRow }) => isRow(firstRow));
  return tables.filter(({ rows, firstRow }) => rows > 0 && isRow(firstRow) === hasCells);
}

function describe({ id, name, path }: NamedDocument, tables: Table[]): Pick<Answer, 'text' | 'citations'> {
  const numbers = freeNumbers([name]);
  const listed = tables.slice(0, MAX_TABLES_LISTED).map(({ page, start, firstRow, rows }) => {
    const quote = firstRow.slice(0, MAX_QUOTE_LENGTH).replace(/\p{Cs}$/u, '');
    const place = { documentId: id, file: path, name, page, start, end: start + quote.length };
    const citation: Citation = { ...place, quote, number: numbers.next().value };
    return { citation, size: `${plural(rows, 'row')} below its first row [${citation.number}]` };
  });
  const citations = listed.map(({ citation }) => citation);
  if (tables.length === 1) return { text: `The table in ${name} has ${listed[0]?.size}.`, citations };
  const lines = listed.map(({ size }, index) => `- Table ${index + 1} has ${size}.`);
  if (tables.length > listed.length) lines.push(`- The other ${tables.length - listed.length} are not listed.`);
  return { text: `${name} has ${tables.length} tables.\n\n${lines.join('\n')}`, citations };
}

/** False for any other question. The words of a condition match no file name, so it is never counted as "all". */
export function countRows(db: Database, { question, scope }: AnswerRequest, run: Run): boolean {
  if (question.length > MAX_QUESTION_LENGTH || !ASKS_FOR_ROWS.test(question)) return false;
  run.begin('search');
  // In PDFs and scans a table breaks at the end of a page, and in code and plain text a bar means something else.
  const candidates = documentsNamed(db, terms(question).difference(COUNTING_TERMS), scope).filter(
    ({ format }) => !['pdf', 'image', 'tiff', 'code', 'text'].includes(format),
  );
  for (const document of candidates.take(MAX_DOCUMENTS_READ)) {
    const tables = tablesOf(db, document);
    if (tables.length === 0) continue;
    run.note(`The rows were counted in the whole of ${document.name}, without a model.`);
    run.set(describe(document, tables));
    return true;
  }
  return false;
}
