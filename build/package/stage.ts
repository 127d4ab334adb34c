// Copies the app into a folder of its own, so that packaging changes nothing in the checkout.
import { constants, copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { findPackagedNode, nodePackage } from '../../cli/runtime.js';
import { SHIPPED_NODE } from '../../electron/node.ts';
import { root } from '../run.js';
import { isShipped, productionPackages } from './dependencies.ts';
import { drawIcon } from './icons.ts';

const OWN_FILES = ['dist', 'resources', 'native/build/carrel.node', 'LICENSE'];

function copy(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  copyFileSync(from, to, constants.COPYFILE_FICLONE);
}

/** Without hidden files and nested packages, which are listed by themselves. */
function filesIn(folder: string): string[] {
  return readdirSync(join(root, folder), { withFileTypes: true })
    .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
    .flatMap((entry) =>
      entry.isDirectory() ? filesIn(posix.join(folder, entry.name)) : posix.join(folder, entry.name),
    );
}

export async function stageApp(app: string, homepage: string | undefined): Promise<void> {
  for (const path of OWN_FILES) cpSync(join(root, path), join(app, path), { recursive: true });
  await drawIcon(join(app, 'resources', 'icons', 'window.png'), 256);

  for (const file of productionPackages(root).flatMap(filesIn)) {
    if (isShipped(file.replace(/^.*node_modules\//, ''), process)) copy(join(root, file), join(app, file));
  }

  const node = findPackagedNode();
  if (!node) throw new Error(`An app cannot be made without the package ${nodePackage}.`);
  copy(node.path, join(app, SHIPPED_NODE));
  copy(join(node.folder, 'LICENSE'), join(app, dirname(SHIPPED_NODE), 'LICENSE'));

  const { name, productName, version, description, license, type, main } = JSON.parse(
    readFileSync(join(root, 'package.json'), 'utf8'),
  );
  const manifest = { name, productName, version, description, license, type, main, homepage };
  writeFileSync(join(app, 'package.json'), JSON.stringify({ ...manifest, desktopName: 'carrel.desktop' }, null, 2));
}
