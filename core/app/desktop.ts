import type commands from '../../resources/commands.json';
import type { Connection } from './api.ts';

/** What Electron's preload offers as `window.carrel`. */
export interface DesktopBridge extends Connection {
  /** Opens the system's file dialog. Empty when it is dismissed. */
  chooseFiles(kind: 'documents' | 'model' | 'folder' | 'backup'): Promise<string[]>;
  /** Opens the system's save dialog. Undefined when it is dismissed. */
  chooseSavePath(name: string): Promise<string | undefined>;
  /** Takes a dropped `File`. */
  pathOf(file: object): string;
  /** Reports the death and the restart of the core's process. */
  onLinkChange(listener: (state: LinkState) => void): () => void;
  /** Reports what the user chose in the native menus. */
  onCommand(listener: (command: CommandName | 'updates') => void): () => void;
  /** Resolves when the action has ended. Its failure is part of the state. */
  update(action: UpdateAction): Promise<UpdateState>;
  onUpdate(listener: (state: UpdateState) => void): () => void;
}

export type CommandName = keyof typeof commands;

/** A row of the table behind the menus and the shortcuts. Keys are pressed with Ctrl, or ⌘ on a Mac. */
export interface Command {
  label: string;
  keys: string;
  /** The usual keys, where a browser keeps those for itself. */
  desktopKeys?: string;
}

export type UpdateAction = 'get' | 'check' | 'download' | 'cancel' | 'install' | 'automatic-on' | 'automatic-off';

export interface UpdateState {
  /** `unavailable`: this copy does not come from a published installer. */
  step: 'unavailable' | 'idle' | 'checking' | 'current' | 'found' | 'downloading' | 'ready';
  automatic: boolean;
  /** The newer version, from `found` on. */
  version?: string;
  fraction?: number;
  /** Why the last action failed. */
  problem?: string;
}

/** After `lost`, the transport keeps trying. After `refused`, only a new address helps. */
export type LinkState = 'connected' | 'lost' | 'refused';
