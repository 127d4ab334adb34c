import { stat, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { removalCosts } from '../../core/app/removal-costs.ts';
import { CarrelError } from '../../core/base/errors.ts';
import { ChatStore } from '../../core/chats/chat-store.ts';
import { exportChat } from '../../core/chats/export.ts';
import { searchChats } from '../../core/chats/search.ts';
import type { ChatExport, ExportFormat } from '../../core/chats/types.ts';
import type { JsonFlag } from '../flags.ts';
import { notice, print, printJson, printTable, write } from '../terminal.ts';
import { withWorkspace } from '../with-core.ts';
import { TUNING_ERASED } from './remove.ts';

const WRITE_FAILURES: Record<string, string> = { EEXIST: 'it exists already', ENOENT: 'there is no such folder' };

/** Swedish writes local time as ISO 8601 does. */
const formatTime = (ms: number): string => new Date(ms).toLocaleString('sv').slice(0, 16);

export function list({ json }: JsonFlag): Promise<void> {
  return withWorkspace(async (context) => {
    const chats = context.chats.list();
    const rows = chats.map(({ id, updatedAt, title }) => [String(id), formatTime(updatedAt), title]);
    if (json) printJson({ chats });
    else printTable([['ID', 'LAST QUESTION', 'TITLE'], ...rows]);
  });
}

export function search(words: string[], { json, count }: JsonFlag & { count: number }): Promise<void> {
  return withWorkspace(async ({ store }) => {
    const found = searchChats(store.db, words.join(' '), count);
    const hits = found.hits.map((hit) => ({ ...hit, snippet: hit.snippet.map(({ text }) => text).join('') }));
    if (json) return printJson({ hits, more: found.more });
    for (const { chatId, title, foundIn, snippet } of hits) print(`${chatId}  ${title}\n    ${foundIn}: ${snippet}`);
    if (hits.length === 0) notice('No chat holds all of these words.');
    if (found.more) notice(`These are the first ${count}. Raise --count for more.`);
  });
}

async function writeNew(output: string, { fileName, text }: ChatExport): Promise<string> {
  const isFolder = (await stat(output).catch(() => undefined))?.isDirectory();
  const path = resolve(isFolder ? join(output, fileName) : output);
  await writeFile(path, text, { flag: 'wx', mode: 0o600 }).catch(({ code = '', message }: NodeJS.ErrnoException) => {
    throw new CarrelError('unwritable', `Cannot write ${path}: ${WRITE_FAILURES[code] ?? message}.`);
  });
  return path;
}

export function save(chatId: number, flags: JsonFlag & { format?: ExportFormat; output?: string }): Promise<void> {
  const { json, output, format = json || output?.endsWith('.json') ? 'json' : 'markdown' } = flags;
  return withWorkspace(async ({ store }) => {
    const exported = exportChat(new ChatStore(store.db), chatId, format);
    if (output !== undefined) {
      const path = await writeNew(output, exported);
      if (json) printJson({ path });
      else print(path);
    } else if (format === 'json') printJson(JSON.parse(exported.text));
    else if (json) printJson(exported);
    else write(exported.text);
  });
}

export function rename(chatId: number, words: string[], { json }: JsonFlag): Promise<void> {
  return withWorkspace(async ({ store }) => {
    const chat = new ChatStore(store.db).rename(chatId, words.join(' '));
    if (json) printJson({ chat });
    else print(`Renamed to ${chat.title}`);
  });
}

/** Removes none unless all exist. */
export function remove(ids: number[], { json }: JsonFlag): Promise<void> {
  return withWorkspace(async (context) => {
    const { chats } = context;
    const removed = chats.list().filter(({ id }) => ids.includes(id));
    const unknown = ids.find((id) => !removed.some((chat) => chat.id === id));
    if (unknown) throw new CarrelError('chat-missing', `There is no chat ${unknown}. See carrel chats list.`);
    const { erasesTuning } = removalCosts(context, { chatIds: ids });
    for (const { id } of removed) await chats.remove(id);
    if (erasesTuning) notice(TUNING_ERASED);
    if (json) printJson({ removed });
    else for (const { title } of removed) print(`Removed ${title}`);
  });
}
