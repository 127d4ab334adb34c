// Declares the commands that look after the library. Each loads its code when it runs.
import type { Command } from 'commander';

const JOIN = 'put the documents in this collection, which is created if need be';

const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export const addScopeFlags = (command: Command): Command =>
  command
    .option('--collection <name>', 'only this collection; repeatable', repeatable)
    .option('--file <path>', 'only this document, or those in this folder; repeatable', repeatable);

const addReadingFlags = (command: Command): Command =>
  command
    .option('--password <password>', 'for locked PDF, Office and ZIP files')
    .option('--encoding <name>', 'of text files, such as windows-1252; auto detects it');

function addDocumentCommands(program: Command): void {
  const load = () => import('./commands/documents.ts');
  addReadingFlags(program.command('add <path...>'))
    .description('import files and folders, and return when they are searchable')
    .option('--collection <name>', JOIN)
    .action(async (paths, flags) => (await import('./commands/add.ts')).add(paths, flags));
  program
    .command('list')
    .description('list the documents, with the reason for each failure')
    .option('--collection <name>', 'only this collection')
    .option('--failed', 'only those that failed')
    .option('--missing', 'only those whose files are gone from a watched folder')
    .action(async (flags) => (await load()).list(flags));
  addReadingFlags(program.command('retry [path...]'))
    .description('read documents again; without a path, all that failed')
    .action(async (paths, flags) => (await import('./commands/add.ts')).retry(paths, flags));
  program
    .command('remove [path...]')
    .description('erase documents from the library; your own files stay')
    .option('--missing', 'erase all whose files are missing')
    .option('--erase-answers', 'also erase the answers that cite them')
    .action(async (paths, flags) => (await import('./commands/remove.ts')).remove(paths, flags));
  program
    .command('resume')
    .description('finish the imports that were interrupted')
    .action(async (flags) => (await load()).resume(flags));
}

function addCollectionCommands(group: Command): void {
  const load = () => import('./commands/collections.ts');
  group
    .command('list', { isDefault: true })
    .description('the collections and their sizes')
    .action(async (flags) => (await load()).list(flags));
  group
    .command('create <name>')
    .description('make an empty collection')
    .action(async (name, flags) => (await load()).create(name, flags));
  group
    .command('rename <name> <new-name>')
    .description('give it another name')
    .action(async (name, next, flags) => (await load()).rename(name, next, flags));
  group
    .command('remove <name>')
    .description('delete a collection; its documents stay in the library')
    .action(async (name, flags) => (await load()).remove(name, flags));
  group
    .command('assign <name> <path...>')
    .description('put documents of the library in a collection')
    .action(async (name, paths, flags) => (await load()).assign(name, paths, true, flags));
  group
    .command('unassign <name> <path...>')
    .description('take documents out of a collection')
    .action(async (name, paths, flags) => (await load()).assign(name, paths, false, flags));
}

function addFolderCommands(group: Command): void {
  const load = () => import('./commands/folders.ts');
  group
    .command('list', { isDefault: true })
    .description('the watched folders, as their last scan found them')
    .action(async (flags) => (await load()).list(flags));
  group
    .command('watch <folder>')
    .description('import a folder, and follow its changes whenever the app is open')
    .option('--collection <name>', JOIN)
    .action(async (path, flags) => (await load()).watch(path, flags));
  group
    .command('rescan')
    .description('catch up with new, changed, moved and deleted files')
    .action(async (flags) => (await load()).rescan(flags));
  group
    .command('locate <folder> <new-path>')
    .description('say where a watched folder is now; its documents follow')
    .action(async (path, newPath, flags) => (await load()).locate(path, newPath, flags));
  group
    .command('unwatch <folder>')
    .description('stop following a folder')
    .option('--remove-documents', 'also erase its documents from the library')
    .action(async (path, flags) => (await load()).unwatch(path, flags));
}

function addOcrCommands(group: Command): void {
  const load = () => import('./commands/ocr.ts');
  group
    .command('list', { isDefault: true })
    .description('every language, and which are installed')
    .action(async (flags) => (await load()).ocr('list', [], flags));
  group
    .command('add <code...>')
    .description('download languages, such as deu')
    .action(async (codes, flags) => (await load()).ocr('add', codes, flags));
  group
    .command('remove <code...>')
    .description('delete languages')
    .action(async (codes, flags) => (await load()).ocr('remove', codes, flags));
}

function addBackupCommands(program: Command): void {
  const load = () => import('./commands/backup.ts');
  program
    .command('backup <file>')
    .description('write documents, chats and settings to one encrypted file')
    .action(async (path, flags) => (await load()).backup(path, flags));
  program
    .command('restore <file>')
    .description('bring back a backup')
    .option('--replace', 'needed unless the library is empty')
    .action(async (path, flags) => (await load()).restore(path, flags));
  program
    .command('passphrase')
    .description("set or change the library's passphrase")
    .action(async (flags) => (await load()).setPassphrase(flags));
}

export function addLibraryCommands(program: Command): void {
  addDocumentCommands(program);
  addCollectionCommands(program.command('collections').description('group documents'));
  addFolderCommands(program.command('folders').description('watch folders'));
  addOcrCommands(program.command('ocr').description('list, add and remove the languages of scans'));
  program
    .command('embedder [model]')
    .description('show the search model, or change it and index the library again; one-model is the chat model')
    .option('--estimate', 'with one-model: only say how long it would take')
    .action(async (model, flags) => (await import('./commands/embedder.ts')).embedder(model, flags));
  program
    .command('graphs <file>')
    .description('import AMR graphs in PENMAN notation, for concept compression')
    .action(async (path, flags) => (await import('./commands/graphs.ts')).graphs(path, flags));
  addBackupCommands(program);
}
