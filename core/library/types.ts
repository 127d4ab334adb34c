export interface DocumentInfo {
  id: number;
  path: string;
  name: string;
  format:
    | 'pdf'
    | 'markdown'
    | 'text'
    | 'docx'
    | 'pptx'
    | 'xlsx'
    | 'odt'
    | 'epub'
    | 'rtf'
    | 'html'
    | 'email'
    | 'csv'
    | 'json'
    | 'code'
    | 'image';
  /** Of a file that holds plain text. */
  encoding?: string;
  bytes: number;
  pageCount: number;
  /** `indexing` is already searchable by keyword, and still gets its vectors. */
  status: 'queued' | 'reading' | 'indexing' | 'ready' | 'failed';
  /** From 0 to 1, while `indexing`. */
  progress?: number;
  error?: string;
  /** Names the kind of `error`. `password` asks for one. */
  errorCode?: string;
  /** What was left out, such as pages without text. */
  notes: string[];
  addedAt: number;
  collectionIds: number[];
  /** The watched folder that it is followed in. */
  folderId?: number;
}

export interface AddedFile {
  path: string;
  status: 'added' | 'unchanged' | 'failed';
  error?: string;
}

export interface Page {
  /** From 1. Formats without pages have one. */
  page: number;
  text: string;
  /** Where the words that OCR read stand. */
  words?: PageWord[];
}

export interface PageWord {
  /** Offsets into the page's text. */
  start: number;
  end: number;
  /** In fractions of the page as a viewer draws it. */
  box: [x0: number, y0: number, x1: number, y1: number];
}

/** A stretch of a page. `start` and `end` index the page's text in UTF-16 units. */
export interface Passage {
  documentId: number;
  /** The document's path. */
  file: string;
  name: string;
  page: number;
  start: number;
  end: number;
}

export interface FigureContent {
  /** Empty where it has none. */
  caption: string;
  /** A JPEG. */
  image: Uint8Array;
}

export interface QueueState {
  paused: boolean;
  /** Documents that still lack their text or their vectors, the current one included. */
  waiting: number;
  failed: number;
  current?: { documentId: number; name: string; stage: 'reading' | 'indexing'; progress?: number };
  chunksPerSecond?: number;
  secondsLeft?: number;
}

export interface CollectionInfo {
  id: number;
  name: string;
  documentCount: number;
}

export interface FolderInfo {
  id: number;
  path: string;
  /** The collection that its documents join. */
  collectionId?: number;
  state: 'watching' | 'scanning' | 'unavailable';
  documentCount: number;
  /** Why it is unavailable, or what in it could not be read. */
  problem?: string;
}

export interface OcrLanguageInfo {
  code: string;
  name: string;
  installed: boolean;
  /** It comes with Carrel and cannot be removed. */
  shipped: boolean;
}
