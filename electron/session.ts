import { basename, join } from 'node:path';
import { app, dialog, protocol, type Session, session } from 'electron';
import { readAsset, rendererFolder, textPage } from '../cli/server/assets.ts';

const scheme = 'carrel';
export const appUrl = `${scheme}://app/`;

export const isAppUrl = (url: string): boolean => url.startsWith(appUrl);

/** Must run before the app is ready. A standard, secure scheme has an origin, workers and a clipboard. */
export function registerScheme(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme, privileges: { standard: true, secure: true, supportFetchAPI: true } },
  ]);
}

/** Chromium would otherwise download dictionaries. */
export function disableSpellCheck(target: Session): void {
  target.setSpellCheckerEnabled(false);
  target.setSpellCheckerLanguages([]);
}

/** A session that loads the interface and nothing else. It lives in memory, so no page text reaches a disk cache. */
export async function createAppSession(): Promise<Session> {
  const appSession = session.fromPartition('carrel');
  // Looking for a proxy is network use too.
  await appSession.setProxy({ mode: 'direct' });

  const permitted = (permission: string, url = ''): boolean =>
    permission === 'clipboard-sanitized-write' && isAppUrl(url);
  appSession.setPermissionRequestHandler((_contents, permission, answer, { requestingUrl }) =>
    answer(permitted(permission, requestingUrl)),
  );
  appSession.setPermissionCheckHandler((_contents, permission, _origin, { requestingUrl }) =>
    permitted(permission, requestingUrl),
  );
  appSession.webRequest.onBeforeRequest(({ url }, answer) =>
    answer({ cancel: !isAppUrl(url) && !/^(blob|data|devtools):/.test(url) }),
  );
  // The page saves what it has made itself, such as an exported chat. Electron asks where, as no path is set.
  appSession.on('will-download', (event, item) => {
    if (!item.getURL().startsWith(`blob:${appUrl}`)) return event.preventDefault();
    item.setSaveDialogOptions({
      defaultPath: join(app.getPath('downloads'), basename(item.getFilename())),
      properties: ['createDirectory', 'showOverwriteConfirmation'],
    });
    item.once('done', (_event, state) => {
      if (state === 'interrupted')
        dialog.showErrorBox('The file was not saved', `${item.getSavePath()} could not be written.`);
    });
  });
  appSession.protocol.handle(scheme, async ({ url, method }) => {
    const { body, status, headers } = isAppUrl(url)
      ? await readAsset(rendererFolder, method, new URL(url).pathname)
      : textPage(404, 'Not found.');
    return new Response(body, { status, headers });
  });
  return appSession;
}
