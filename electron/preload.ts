import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { DesktopBridge } from '../core/app/api.ts';
import { channels } from './channels.ts';

/** The listener gets the payload alone: Electron's event object would hand the page all of IPC. */
function listen<Payload>(channel: string, listener: (payload: Payload) => void): () => void {
  const forward = (_event: unknown, payload: Payload): void => listener(payload);
  ipcRenderer.on(channel, forward);
  return () => void ipcRenderer.off(channel, forward);
}

const bridge: DesktopBridge = {
  request: (name, input) => ipcRenderer.invoke(channels.request, name, input),
  subscribe: (listener) => listen(channels.event, listener),
  onLinkChange: (listener) => listen(channels.link, listener),
  chooseFiles: (kind) => ipcRenderer.invoke(channels.chooseFiles, kind),
  chooseSavePath: (name) => ipcRenderer.invoke(channels.chooseSavePath, name),
  onCommand: (listener) => listen(channels.command, listener),
  update: (action) => ipcRenderer.invoke(channels.update, action),
  onUpdate: (listener) => listen(channels.updateState, listener),
  pathOf: (file) => webUtils.getPathForFile(file as File),
};

contextBridge.exposeInMainWorld('carrel', bridge);
