// Which of the installed packages an app needs, and which of their files.
import { existsSync, readFileSync } from 'node:fs';
import { join, matchesGlob, posix } from 'node:path';

export interface System {
  platform: NodeJS.Platform;
  arch: string;
}

/** Folders, from `root`, of all that its dependencies need at run time. Its own optional ones are Node itself. */
export function productionPackages(root: string): string[] {
  const found = new Set<string>();
  const locate = (name: string, from: string): string | undefined => {
    const folder = posix.join(from, 'node_modules', name);
    if (existsSync(join(root, folder, 'package.json'))) return folder;
    return from === '.' ? undefined : locate(name, posix.dirname(from));
  };
  const visit = (from: string): void => {
    const manifest = JSON.parse(readFileSync(join(root, from, 'package.json'), 'utf8'));
    const { dependencies, optionalDependencies = {}, peerDependencies = {}, peerDependenciesMeta } = manifest;
    const peers = Object.keys(peerDependencies).filter((name) => !peerDependenciesMeta?.[name]?.optional);
    for (const name of [...Object.keys({ ...dependencies, ...(from !== '.' && optionalDependencies) }), ...peers]) {
      const folder = locate(name, from);
      if (!folder && !(name in optionalDependencies))
        throw new Error(`${name}, which ${from} needs, is not installed.`);
      if (!folder || found.has(folder)) continue;
      found.add(folder);
      visit(folder);
    }
  };
  visit('.');
  return [...found].sort();
}

const UNUSED = [
  '**/*.{map,ts,mts,cts,tsbuildinfo}',
  '**/{README,readme,CHANGELOG,changelog,HISTORY,History}.md',
  'node-llama-cpp/{templates,bins}/**',
  'node-llama-cpp/llama/{gitRelease.bundle,CMakeLists.txt}',
  'node-llama-cpp/llama/{llama.cpp,localBuilds,addon,cmake,patches,toolchains,xpack}/**',
  'better-sqlite3/{deps,src}/**',
  'pdfjs-dist/{build,web,image_decoders,legacy/web,legacy/image_decoders}/**',
  'pdfjs-dist/legacy/build/{*.min.mjs,pdf.sandbox.*}',
  // These hold the same WebAssembly as text, for browsers.
  'tesseract.js-core/*.wasm.js',
  'tesseract.js/{dist,docs,examples}/**',
  '@tesseract.js-data/*/4.0.0/**',
  '@cantoo/pdf-lib/dist/**',
  '@zip.js/zip.js/{dist/**,*.cjs,*.min.js}',
  'libheif-js/libheif/**',
  'libheif-js/libheif-wasm/{libheif.js,libheif.wasm,*.mjs}',
];

/** npm itself picks the native packages of this system, but for llama.cpp's ARM builds and SQLite's prebuilds. */
function isForeign(path: string, { platform, arch }: System): boolean {
  const llama = /^@node-llama-cpp\/[a-z]+-([^-/]+)/.exec(path)?.[1];
  const sqlite = /^better-sqlite3\/prebuilds\/(.+)\.node$/.exec(path)?.[1];
  return (llama !== undefined && llama !== arch) || (sqlite !== undefined && sqlite !== `${platform}-${arch}`);
}

/** `path` is a file's, with forward slashes, and starts with its package's name. */
export function isShipped(path: string, system: System): boolean {
  return !isForeign(path, system) && !UNUSED.some((pattern) => matchesGlob(path, pattern));
}
