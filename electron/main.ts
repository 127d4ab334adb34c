import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { app, dialog, Menu } from 'electron';
import { toFailure } from '../core/errors.ts';
import { resolvePaths } from '../core/paths.ts';
import { CoreHost } from './core-host.ts';
import { connectWindow } from './ipc.ts';
import { appUrl, createAppSession, disableSpellCheck, registerScheme } from './session.ts';
import { confine, createWindow } from './window.ts';

/** Set by the `carrel` command, which waits for this line and falls back to the browser without it. */
const readyLine = process.env.CARREL_READY_LINE;

/** The lock belongs to the profile folder, so there is one instance for each library. */
function claimLibrary(): boolean {
  const profile = join(resolvePaths().home, 'window');
  mkdirSync(profile, { recursive: true, mode: 0o700 });
  app.setPath('userData', profile);
  return app.requestSingleInstanceLock();
}

function closeBeforeQuit(core: CoreHost): void {
  app.once('will-quit', (event) => {
    event.preventDefault();
    void core.close().finally(() => app.exit(0));
  });
  // An idle Carrel may hold gigabytes of weights, so it quits with its window on macOS too.
  app.on('window-all-closed', () => app.quit());
}

async function start(): Promise<void> {
  if (!claimLibrary()) return app.quit();
  registerScheme();
  app.enableSandbox();
  app.commandLine.appendSwitch('disable-background-networking');
  app.on('session-created', disableSpellCheck);
  app.on('web-contents-created', (_event, contents) => confine(contents));
  const core = new CoreHost();
  closeBeforeQuit(core);

  await app.whenReady();
  // Electron's default menu links to its website.
  const menus = ['fileMenu', 'editMenu', 'viewMenu', 'windowMenu'] as const;
  const roles = process.platform === 'darwin' ? (['appMenu', ...menus] as const) : menus;
  Menu.setApplicationMenu(Menu.buildFromTemplate(roles.map((role) => ({ role }))));

  const window = createWindow(await createAppSession());
  connectWindow(window, core);
  app.on('second-instance', () => {
    if (window.isDestroyed()) return;
    if (window.isMinimized()) window.restore();
    window.focus();
  });
  // Closing the window while it loads rejects the load, and is no failure.
  await window.loadURL(appUrl).catch((error) => {
    if (!window.isDestroyed()) throw error;
  });
  if (readyLine) console.log(readyLine);
}

// Not awaited: Electron becomes ready only after this module has finished loading.
start().catch((error) => {
  const { message } = toFailure(error);
  console.error(message);
  if (!readyLine) dialog.showErrorBox('Carrel could not start', message);
  app.exit(1);
});
