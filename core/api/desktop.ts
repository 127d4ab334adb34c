import type { Connection } from '../api.ts';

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
}

/** After `lost`, the transport keeps trying. After `refused`, only a new address helps. */
export type LinkState = 'connected' | 'lost' | 'refused';
