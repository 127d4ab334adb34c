import { join } from 'node:path';
import { packageRoot } from '../core/base/paths.ts';

/** Where an installed app keeps Node, from its package root. */
export const SHIPPED_NODE = join('runtime', process.platform === 'win32' ? 'node.exe' : 'node');

/**
 * The Node that runs the core. Electron cannot stand in for it: Chromium's allocator ends any process that asks for
 * 2 GB in one piece, as loading a model does. In a checkout, the `carrel` command passes its own.
 */
export function nodePath(): string {
  return process.env.CARREL_NODE || join(packageRoot, SHIPPED_NODE);
}
