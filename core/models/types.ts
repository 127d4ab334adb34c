export interface ModelInfo {
  /** A catalogue name, a repository id, `ollama:NAME`, a copy's `NAME:TYPE` or a path: whatever names this model in a request. */
  id: string;
  title: string;
  /** `hub` is any other repository. A `file` is used where it lies. A `copy` was quantised on this computer. */
  origin: 'catalogue' | 'hub' | 'file' | 'copy';
  description?: string;
  role: 'generate' | 'embed' | 'rerank' | 'read';
  /** One of the search models, the starter or its draft. */
  starter: boolean;
  /** The catalogue offers it for everyday chat. */
  chat?: boolean;
  licence?: string;
  /** On disk once installed, otherwise to download. */
  bytes?: number;
  /** The catalogue's figure, which conversion does not change. */
  downloadBytes?: number;
  /** The catalogue's draft for this model. */
  draft?: string;
  /** `missing` is a file that was found once, and cannot be reached now. */
  state: 'absent' | 'downloading' | 'paused' | 'converting' | 'ready' | 'failed' | 'missing';
  progress?: ModelProgress;
  error?: string;
  errorCode?: string;
  /** It failed because the hub will not give it. */
  refused?: boolean;
  path?: string;
  /** The `path` of the place in which it was found. */
  place?: string;
  vocabularySize?: number;
}

export interface ModelProgress {
  done: number;
  total: number;
  /** What arrived earlier is being read back for the checksum. */
  checking?: boolean;
  /** The second half of `converting`. */
  quantizing?: boolean;
  /** Over the last few seconds. */
  bytesPerSecond?: number;
  secondsLeft?: number;
}

/** A folder or a file whose models are used where they lie. */
export interface ModelPlace {
  path: string;
  /** The app that it belongs to. Absent for a place that the user added. */
  app?: 'LM Studio' | 'Ollama';
  /** Why it could not be searched, or not all of it. */
  problem?: string;
}

/** How a model would run on this computer, with every setting left automatic. */
export interface ModelFit {
  /** `split` is partly on the GPU and partly in RAM. `none` does not run even streamed. */
  home: 'gpu' | 'split' | 'ram' | 'streamed' | 'none';
  /** Absent, with the next, for a model that does not run or would stream from a disk that could not be timed. */
  tokensPerSecond?: number;
  /** For a prompt with a few passages. */
  firstTokenMs?: number;
  /** With the catalogue's draft, where that is worth its memory. */
  tokensPerSecondWithDraft?: number;
}

export interface ModelPair {
  target: string;
  /** Without one, the target drafts from the passages and the prompt. */
  draft?: string;
}

/** What the first run may download. */
export interface ModelOffer extends ModelPair {
  /** Absent where this computer was not measured for it. */
  fit?: ModelFit;
}

export interface ModelEstimates {
  /** By model id. */
  fits: Record<string, ModelFit>;
  recommended?: ModelPair;
}

export interface RepositoryFile {
  /** Names it in `models.get`. */
  id: string;
  /** Its path in the repository, without the extension. */
  name: string;
  quantization?: string;
  bytes: number;
  parts: number;
  /** The one that the name or address asks for, or else the usual choice. */
  suggested: boolean;
}

export interface RepositoryInfo {
  repository: string;
  /** Smallest first. */
  files: RepositoryFile[];
}

/** What the headers of a repository's files tell. */
export interface RepositoryEstimates {
  fits: Record<string, ModelFit>;
  licence?: string;
}

/** Where the access token for Hugging Face comes from. The token itself never leaves the core. */
export type TokenSource = 'saved' | 'environment' | 'none';

export type ModelEvent =
  | { type: 'model'; model: ModelInfo }
  /** Bytes of the side file. */
  | { type: 'repack'; done: number; total: number };
