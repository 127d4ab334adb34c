import { type BrowserWindow, dialog, type IpcMainInvokeEvent, ipcMain, type OpenDialogOptions } from 'electron';
import { channels } from './channels.ts';
import type { CoreHost } from './core-host.ts';
import { isAppUrl } from './session.ts';

const documentsDialog: OpenDialogOptions = {
  title: 'Add documents',
  // Only macOS can offer files and folders in one dialog.
  properties: ['openFile', 'multiSelections', ...(process.platform === 'darwin' ? (['openDirectory'] as const) : [])],
};

const modelDialog: OpenDialogOptions = {
  title: 'Choose a model',
  properties: ['openFile'],
  filters: [
    { name: 'GGUF models', extensions: ['gguf'] },
    { name: 'All files', extensions: ['*'] },
  ],
};

/** Answers the preload, for the window's own top frame only. The core validates each request. */
export function connectWindow(window: BrowserWindow, core: CoreHost): void {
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
    const { canceled, filePaths } = await dialog.showOpenDialog(
      window,
      kind === 'model' ? modelDialog : documentsDialog,
    );
    return canceled ? [] : filePaths;
  });
  core.on('event', (event) => send(channels.event, event));
  core.on('link', (state) => send(channels.link, state));
}
