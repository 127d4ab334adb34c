import { join } from 'node:path';
import { BrowserWindow, nativeTheme, type Session, type WebContents } from 'electron';
import { packageRoot } from '../core/paths.ts';
import { appUrl } from './session.ts';

/** A page that dies again this soon after a reload would only keep dying. */
const reloadIntervalMs = 10_000;

/** Keeps a page where it is: it cannot navigate, open windows, embed pages or reach peers. */
export function confine(contents: WebContents): void {
  contents.on('will-frame-navigate', (event) => {
    const isReload = event.isMainFrame && event.url === appUrl;
    if (!isReload) event.preventDefault();
  });
  contents.on('will-attach-webview', (event) => event.preventDefault());
  contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  contents.setWebRTCIPHandlingPolicy('disable_non_proxied_udp');
}

export function createWindow(session: Session): BrowserWindow {
  const window = new BrowserWindow({
    title: 'Carrel',
    width: 1280,
    height: 840,
    minWidth: 480,
    minHeight: 480,
    autoHideMenuBar: true,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#181b1a' : '#faf8f3',
    webPreferences: {
      session,
      preload: join(packageRoot, 'dist', 'electron', 'preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      webviewTag: false,
      spellcheck: false,
    },
  });
  let reloadedAt = 0;
  window.webContents.on('render-process-gone', (_event, { reason }) => {
    if (reason === 'clean-exit' || Date.now() - reloadedAt < reloadIntervalMs) return;
    reloadedAt = Date.now();
    window.webContents.reload();
  });
  return window;
}
