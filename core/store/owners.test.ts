import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryStore } from './testing.ts';

const OWNERS = {
  store: 'settings',
  search: 'chunks chunk_vectors chunk_words next_vectors search_state vector_blocks vector_codes',
  library:
    'documents pages originals uploads drafts figures collections collection_documents folders folder_exclusions queue_pause',
  models: 'draft_heads draft_head_sources',
  answer: 'concept_graphs',
  chats: 'chats turns turn_steps turn_words turn_sources opened_citations chat_caches',
  tuning: 'tunings tuning_state tuning_sources written_questions verdicts model_layers model_layer_sources',
};
const ownerOf = new Map(
  Object.entries(OWNERS).flatMap(([folder, tables]) => tables.split(' ').map((table) => [table, folder])),
);

test('every table has an owner', async () => {
  const { db } = await temporaryStore();
  const tables = db
    .pragma('main.table_list')
    .filter(({ type, name }) => type !== 'shadow' && !name.startsWith('sqlite_'));
  expect(tables.map(({ name }) => name).filter((name) => !ownerOf.has(name))).toEqual([]);
});

test('only its owner changes a table, and only the owner or search makes it the subject of a query', () => {
  const core = join(import.meta.dirname, '..');
  const statement = /['"`](?:(?:INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM) (\w+)|SELECT [^'"`]*?FROM (\w+))/g;
  const strays = globSync('*/**/*.ts', { cwd: core })
    .filter((file) => !/^store|test/.test(file))
    .flatMap((file) => {
      const [folder] = file.split(/[\\/]/);
      return [...readFileSync(join(core, file), 'utf8').matchAll(statement)]
        .map(([, changed, read]) => changed ?? (folder === 'search' && read === 'documents' ? '' : read))
        .filter((table) => ownerOf.has(table) && ownerOf.get(table) !== folder)
        .map((table) => `${file}: ${table}`);
    });
  expect(strays).toEqual([]);
});
