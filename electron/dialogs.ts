import { basename } from 'node:path';
import type { FileFilter, OpenDialogOptions, SaveDialogOptions } from 'electron';
import type { DesktopBridge } from '../core/app/api.ts';
import { DOCUMENT_EXTENSIONS } from '../core/documents/detect.ts';

type Kind = Parameters<DesktopBridge['chooseFiles']>[0];

const allFiles: FileFilter = { name: 'All files', extensions: ['*'] };
const backups: FileFilter = { name: 'Carrel backups', extensions: ['carrel-backup'] };

const openDialogs: Record<Kind, OpenDialogOptions> = {
  documents: {
    title: 'Add documents',
    // Only macOS can offer files and folders in one dialog.
    properties: ['openFile', 'multiSelections', ...(process.platform === 'darwin' ? (['openDirectory'] as const) : [])],
    filters: [{ name: 'Documents', extensions: [...DOCUMENT_EXTENSIONS] }, allFiles],
  },
  folder: { title: 'Choose a folder', properties: ['openDirectory'] },
  model: {
    title: 'Choose a model',
    properties: ['openFile'],
    filters: [{ name: 'GGUF models', extensions: ['gguf'] }, allFiles],
  },
  backup: { title: 'Choose a backup', properties: ['openFile'], filters: [backups, allFiles] },
};

export function openDialog(kind: unknown): OpenDialogOptions {
  return openDialogs[Object.hasOwn(openDialogs, String(kind)) ? (kind as Kind) : 'documents'];
}

/** The page suggests a name, and only the user picks the folder. */
export function saveDialog(name: unknown): SaveDialogOptions {
  return {
    title: 'Save a backup',
    defaultPath: basename(String(name)),
    filters: [backups],
    properties: ['createDirectory', 'showOverwriteConfirmation'],
  };
}
