export interface DocumentInfo {
  id: number;
  path: string;
  name: string;
  format: 'pdf' | 'markdown' | 'text';
  bytes: number;
  pageCount: number;
  /** `indexing` is already searchable by keyword, and still gets its vectors. */
  status: 'queued' | 'reading' | 'indexing' | 'ready' | 'failed';
  /** From 0 to 1, while `indexing`. */
  progress?: number;
  error?: string;
  /** What was left out, such as pages without text. */
  notes: string[];
  addedAt: number;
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
