import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { app, type BrowserWindow, dialog, type MenuItemConstructorOptions as Item, Menu, shell } from 'electron';
import type { Command, CommandName } from '../core/app/api.ts';
import { logFolder } from '../core/app/log.ts';
import { toFailure } from '../core/base/errors.ts';
import commands from '../resources/commands.json' with { type: 'json' };
import { channels } from './channels.ts';
import { installCommand } from './command.ts';
import type { Updates } from './updates.ts';

const separator: Item = { type: 'separator' };
const roles = (...names: Item['role'][]): Item[] => names.map((role) => ({ role }));

/** An item whose failure is shown. */
function action(label: string, work: () => Promise<void>): Item {
  return { label, click: () => work().catch((error) => dialog.showErrorBox(label, toFailure(error).message)) };
}

async function showFolder(folder: string): Promise<void> {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const problem = await shell.openPath(folder);
  if (problem) throw new Error(`${folder} could not be opened: ${problem}`);
}

async function offerCommand(window: BrowserWindow): Promise<void> {
  const path = installCommand();
  await dialog.showMessageBox(window, {
    message: 'The carrel command is installed.',
    detail: `It is ${path}. Give that path to an MCP client. If a terminal does not find it, add ${dirname(path)} to your PATH.`,
  });
}

function menuBar(window: BrowserWindow, updates: Updates, home: string): Item[] {
  const isMac = process.platform === 'darwin';
  const send = (name: CommandName | 'updates'): void => window.webContents.send(channels.command, name);
  // The page handles these keys itself. Electron passes the menu only those that the page left alone.
  const command = (name: CommandName): Item => {
    const { label, keys, desktopKeys = keys }: Command = commands[name];
    return { label, accelerator: `CmdOrCtrl+${desktopKeys}`, click: () => send(name) };
  };
  const enabled = updates.state.step !== 'unavailable';
  const upkeep: Item[] = [
    {
      label: 'Check for updates…',
      enabled,
      click() {
        send('updates');
        void updates.run('check');
      },
    },
    {
      label: 'Check for updates automatically',
      type: 'checkbox',
      enabled,
      checked: updates.state.automatic,
      click: ({ checked }) => void updates.run(checked ? 'automatic-on' : 'automatic-off'),
    },
    { ...action('Install the carrel command', () => offerCommand(window)), visible: app.isPackaged },
  ];
  const appMenu: Item = {
    label: 'Carrel',
    submenu: [
      ...[...roles('about'), ...upkeep, separator, command('settings'), separator],
      ...[...roles('services'), separator, ...roles('hide', 'hideOthers', 'unhide'), separator, ...roles('quit')],
    ],
  };
  return [
    ...(isMac ? [appMenu] : []),
    {
      label: '&File',
      submenu: [
        ...[command('newChat'), command('addDocuments'), command('exportChat'), separator],
        ...(isMac ? roles('close') : [command('settings'), separator, ...roles('quit')]),
      ],
    },
    { role: 'editMenu' },
    {
      label: '&View',
      submenu: [
        ...[command('library'), command('models'), command('privacy'), separator],
        ...[command('searchLibrary'), command('searchChats'), separator],
        ...[...roles('resetZoom', 'zoomIn', 'zoomOut'), separator, ...roles('togglefullscreen')],
        ...(app.isPackaged ? [] : roles('reload', 'toggleDevTools')),
      ],
    },
    { role: 'windowMenu' },
    {
      role: 'help',
      submenu: [
        command('shortcuts'),
        action('Show the log folder', () => showFolder(logFolder(home))),
        ...(isMac ? [] : [separator, ...upkeep, separator, ...roles('about')]),
      ],
    },
  ];
}

function contextMenu({ isEditable, selectionText, editFlags: can }: Electron.ContextMenuParams): Item[] {
  if (!isEditable) return selectionText ? roles('copy') : [];
  return [
    { role: 'undo', enabled: can.canUndo },
    { role: 'redo', enabled: can.canRedo },
    separator,
    { role: 'cut', enabled: can.canCut },
    { role: 'copy', enabled: can.canCopy },
    { role: 'paste', enabled: can.canPaste },
    separator,
    { role: 'selectAll', enabled: can.canSelectAll },
  ];
}

export function installMenus(window: BrowserWindow, updates: Updates, home: string): void {
  app.setAboutPanelOptions({ applicationName: 'Carrel', applicationVersion: app.getVersion() });
  const show = (): void => Menu.setApplicationMenu(Menu.buildFromTemplate(menuBar(window, updates, home)));
  show();
  updates.on('switched', show);
  window.webContents.on('context-menu', (_event, params) => {
    const items = contextMenu(params);
    if (items.length > 0) Menu.buildFromTemplate(items).popup({ window });
  });
}
