import { type BrowserWindow, dialog, type IpcMainInvokeEvent, ipcMain } from 'electron';
import { channels } from './channels.ts';
import type { CoreHost } from './core-host.ts';
import { openDialog, saveDialog } from './dialogs.ts';
import { isAppUrl } from './session.ts';
import type { Updates } from './updates.ts';

/** Answers the preload, for the window's own top frame only. The core validates each request. */
export function connectWindow(window: BrowserWindow, core: CoreHost, updates: Updates): void {
  const contents = window.webContents;
  const checkSender = ({ sender, senderFrame }: IpcMainInvokeEvent): void => {
    const trusted = sender === contents && senderFrame?.parent === null && isAppUrl(senderFrame.url);
    if (!trusted) throw new Error("Only Carrel's own page may send requests.");
  };
  const send = (channel: string, payload: unknown): void => {
    if (!contents.isDestroyed()) contents.send(channel, payload);
  };

  ipcMain.handle(channels.request, (event, name, input) => {
    checkSender(event);
    return core.request(name, input);
  });
  ipcMain.handle(channels.chooseFiles, async (event, kind) => {
    checkSender(event);
    const { canceled, filePaths } = await dialog.showOpenDialog(window, openDialog(kind));
    return canceled ? [] : filePaths;
  });
  ipcMain.handle(channels.chooseSavePath, async (event, name) => {
    checkSender(event);
    const { canceled, filePath } = await dialog.showSaveDialog(window, saveDialog(name));
    return canceled ? undefined : filePath;
  });
  ipcMain.handle(channels.update, (event, action) => {
    checkSender(event);
    return updates.run(action);
  });
  updates.on('change', (state) => send(channels.updateState, state));
  core.on('event', (event) => send(channels.event, event));
  core.on('link', (state) => send(channels.link, state));
}
