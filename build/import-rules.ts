// The one direction of imports, types included. Tests and their helpers may import anything.
import { globSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { parseSync } from 'vite';

/** A folder imports only from the rows below its own. */
const ORDER = [
  ['electron'],
  ['cli'],
  ['core/app'],
  ['core/http-api'],
  ['core/chats', 'core/tuning', 'core/settings'],
  ['core/answer'],
  ['core/library'],
  ['core/search'],
  ['core/models'],
  ['core/documents'],
  ['core/engine'],
  ['core/store', 'core/network', 'core/gguf', 'core/learning'],
  ['core/text'],
  ['core/base'],
];
const MESSAGE_MAP = 'core/app/api.ts';
const TEST = /\.test\.|\/testing\/|testing\.ts$|vite\.config\.ts$/;

interface Import {
  from: string;
  isType: boolean;
}

const rowOf = (folder: string): number => ORDER.findIndex((row) => row.includes(folder));
const folderOf = (path: string): string => path.split('/', path.startsWith('core/') ? 2 : 1).join('/');

function importsOf(file: string, code: string): Import[] {
  const { program, module } = parseSync(file, code);
  const declared = program.body.flatMap((node) =>
    'source' in node && node.source
      ? {
          from: node.source.value,
          isType: (node.type === 'ImportDeclaration' ? node.importKind : node.exportKind) === 'type',
        }
      : [],
  );
  const late = module.dynamicImports.map(({ moduleRequest: { start, end } }) => code.slice(start + 1, end - 1));
  return [...declared, ...late.map((from) => ({ from, isType: false }))];
}

function objection(file: string, { from, isType }: Import): string | undefined {
  const own = folderOf(file);
  if (!from.startsWith('.')) {
    if (/^electron(?:\/|$)/.test(from) && own !== 'electron') return 'Only electron/ knows Electron.';
    if (/^react(?:-dom)?(?:\/|$)/.test(from) && own !== 'renderer') return 'Only renderer/ knows React.';
    return from.startsWith('node:') && own === 'renderer' ? 'The renderer has no Node modules.' : undefined;
  }
  const path = posix.join(posix.dirname(file), from);
  const other = folderOf(path);
  if (other === own || other === 'resources') return undefined;
  if (own === 'renderer')
    return path === MESSAGE_MAP && isType ? undefined : `The renderer takes only types, from ${MESSAGE_MAP}.`;
  if (own === 'electron' && other === 'cli')
    return path.startsWith('cli/server/') ? undefined : 'Of the command, Electron takes only its server.';
  if (own === 'core/documents' && other === 'core/store') return 'The readers of files know no database.';
  return rowOf(own) >= 0 && rowOf(other) > rowOf(own) ? undefined : `${own} does not stand above ${other}.`;
}

/** `file` is relative to the checkout, with forward slashes. */
export function wrongImports(file: string, code: string): string[] {
  return importsOf(file, code).flatMap((each) => {
    const reason = objection(file, each);
    return reason ? `${file} imports ${each.from}. ${reason}` : [];
  });
}

export function checkImports(root: string): void {
  const wrong = globSync('{core,cli,electron,renderer}/**/*.{ts,tsx}', { cwd: root })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => !TEST.test(file))
    .flatMap((file) => wrongImports(file, readFileSync(join(root, file), 'utf8')));
  if (wrong.length > 0) throw new Error(wrong.join('\n'));
}
