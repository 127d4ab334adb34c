export interface ModelInfo {
  /** A catalogue name, a repository id or a file path: whatever names this model in a request. */
  id: string;
  title: string;
  description?: string;
  role: 'generate' | 'embed' | 'rerank';
  /** Part of the set that the first run downloads. */
  starter: boolean;
  licence?: string;
  /** On disk once installed, otherwise to download. */
  bytes?: number;
  /** The catalogue's draft for this model. */
  draft?: string;
  state: 'absent' | 'downloading' | 'converting' | 'ready' | 'failed';
  progress?: { done: number; total: number };
  error?: string;
  path?: string;
}
