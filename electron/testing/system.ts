// The stand-in's side of the operating system: dialogs, menus, displays and other programs.
import { EventEmitter } from 'node:events';
import type * as Electron from 'electron';

type Item = Electron.MenuItemConstructorOptions;

export const dialog: Pick<Electron.Dialog, `show${'OpenDialog' | 'SaveDialog' | 'MessageBox' | 'ErrorBox'}`> = {
  showOpenDialog: async () => ({ canceled: true, filePaths: [] }),
  showSaveDialog: async () => ({ canceled: true, filePath: '' }),
  showMessageBox: async () => ({ response: 0, checkboxChecked: false }),
  showErrorBox: () => {},
};

export const shell: Pick<Electron.Shell, 'openExternal' | 'openPath'> = {
  openExternal: async () => {},
  openPath: async () => '',
};

export const nativeTheme: Pick<Electron.NativeTheme, 'shouldUseDarkColors'> = { shouldUseDarkColors: false };

/** electron-updater announces its quitting here. */
export const autoUpdater = new EventEmitter();

/** The first is the primary display's. */
export const workAreas: Electron.Rectangle[] = [{ x: 0, y: 0, width: 1920, height: 1050 }];
const displays = () => workAreas.map((workArea) => ({ workArea }) as Electron.Display);
export const screen: Pick<Electron.Screen, 'getAllDisplays' | 'getPrimaryDisplay'> = {
  getAllDisplays: displays,
  getPrimaryDisplay: () => displays()[0] as Electron.Display,
};

const flatten = (items: Item[]): Item[] =>
  items.flatMap((item) => [item, ...flatten(Array.isArray(item.submenu) ? item.submenu : [])]);

class Menus implements Pick<typeof Electron.Menu, 'buildFromTemplate' | 'setApplicationMenu'> {
  #bar: Item[] = [];
  /** The context menu that was shown last. */
  popped: Item[] | undefined;

  buildFromTemplate(items: (Item | Electron.MenuItem)[]): Electron.Menu {
    const popup = (): void => {
      this.popped = items as Item[];
    };
    return { items, popup } as Electron.Menu;
  }
  setApplicationMenu(menu: Electron.Menu | null): void {
    this.#bar = (menu?.items ?? []) as unknown as Item[];
  }
  /** Finds an item of the menu bar, as a user would. */
  item(label: string): Item | undefined {
    return flatten(this.#bar).find((item) => item.label === label && item.visible !== false);
  }
}
export const Menu = new Menus();
