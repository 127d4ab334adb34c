import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { app, dialog } from 'electron';
import { Log } from '../core/app/log.ts';
import { toFailure } from '../core/base/errors.ts';
import { resolvePaths } from '../core/base/paths.ts';
import { Network } from '../core/network/network.ts';
import { commandArguments, runCommand } from './command.ts';
import { CoreHost } from './core-host.ts';
import { connectWindow } from './ipc.ts';
import { installMenus } from './menus.ts';
import { appUrl, createAppSession, disableSpellCheck, registerScheme } from './session.ts';
import { Updates } from './updates.ts';
import { confine, createWindow } from './window.ts';

/** Set by the `carrel` command, which waits for this line and falls back to the browser without it. */
const readyLine = process.env.CARREL_READY_LINE;
const { home } = resolvePaths();
const log = new Log(home);

/** The lock belongs to the profile folder, so there is one instance for each library. */
function claimLibrary(): boolean {
  const profile = join(home, 'window');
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
  const args = commandArguments(process.argv);
  if (args.length > 0) return app.exit(runCommand(args));
  if (!claimLibrary()) return app.quit();
  registerScheme();
  // An AppImage passes this switch where the system forbids the namespaces that the sandbox needs.
  if (!app.commandLine.hasSwitch('no-sandbox')) app.enableSandbox();
  app.commandLine.appendSwitch('disable-background-networking');
  app.on('session-created', disableSpellCheck);
  app.on('web-contents-created', (_event, contents) => confine(contents));
  const core = new CoreHost();
  core.on('link', (state) => state === 'lost' && log.write('core-crashed'));
  closeBeforeQuit(core);

  await app.whenReady();
  const updates = new Updates(new Network(home), log);
  const window = createWindow(await createAppSession(), log);
  connectWindow(window, core, updates);
  installMenus(window, updates, home);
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
  log.failure('start-failed', error);
  if (!readyLine) dialog.showErrorBox('Carrel could not start', message);
  app.exit(1);
});
