// The one message map between the core and its hosts. The renderer imports only its types.
import { z } from 'zod';
import type { AnswerEvent, ChatInfo, Turn } from './chats/types.ts';
import type { DraftCandidate, LearnedDraft } from './drafts/types.ts';
import type { Plan } from './engine/types.ts';
import type { Failure } from './errors.ts';
import type {
  AddedFile,
  CollectionInfo,
  DocumentInfo,
  FolderInfo,
  OcrLanguageInfo,
  Page,
  QueueState,
} from './library/types.ts';
import type { ModelInfo } from './models/types.ts';
import type { EmbedderStatus, Hit } from './search/types.ts';

export type * from './chats/types.ts';
export type * from './drafts/types.ts';
export type * from './engine/types.ts';
export type { Failure } from './errors.ts';
export type * from './library/types.ts';
export type * from './models/types.ts';
export type { EmbedderStatus, Hit, Scope } from './search/types.ts';

const id = z.int().positive();
const text = z.string().min(1);
const nothing = z.strictObject({});
const scope = z.strictObject({ collectionIds: z.array(id).optional(), documentIds: z.array(id).optional() });
const password = z.string().optional();

export const settingsSchema = z.strictObject({
  /** A model id. */
  target: text,
  /** `auto`, `none`, `lookup`, `self` or a model id. */
  draft: text,
  draftLearns: z.boolean(),
  /** `null` leaves the choice to the engine, here and below. */
  treeSize: z.int().min(0).max(1024).nullable(),
  learningRule: z.enum(['gradient', 'optimistic', 'ensemble']).nullable(),
  /** Coupled drafts in place of a searched tree. */
  coupling: z.enum(['strong', 'conditional']).nullable(),
  memoryBytes: z.int().min(0).nullable(),
  gpuMemoryBytes: z.int().min(0).nullable(),
  device: z.enum(['cpu', 'gpu', 'split']).nullable(),
  contextSize: z.int().min(64).nullable(),
  promptBatch: z.int().min(16).max(16384).nullable(),
  cacheType: z.enum(['f32', 'f16', 'q8_0', 'q4_0']).nullable(),
  temperature: z.number().min(0).max(5).nullable(),
  topK: z.int().min(0).nullable(),
  topP: z.number().gt(0).max(1).nullable(),
  minP: z.number().min(0).max(1).nullable(),
  repeatPenalty: z.number().positive().nullable(),
  seed: z.int().min(0).nullable(),
  maxTokens: z.int().positive().nullable(),
  sources: z.enum(['documents', 'none']),
  theme: z.enum(['system', 'light', 'dark']),
  showDrafted: z.boolean(),
});
export type Settings = z.infer<typeof settingsSchema>;

export interface Status {
  version: string;
  /** While `locked`, only `app.status` and `app.unlock` work. */
  store: 'open' | 'locked';
  keySource: 'keychain' | 'passphrase' | 'file';
  /** What the user should know or fix, such as a weakly protected key or a missing compiler. */
  warnings: Failure[];
}

export const requestSchemas = {
  'app.status': nothing,
  'app.unlock': z.strictObject({ passphrase: text }),
  /** `current` is needed once a passphrase is set. */
  'app.setPassphrase': z.strictObject({ passphrase: text, current: z.string().optional() }),
  'backup.create': z.strictObject({ path: text, passphrase: text }),
  /** Replaces the library, the chats and the settings. A `restored` event follows. */
  'backup.restore': z.strictObject({ path: text, passphrase: text }),
  'settings.get': nothing,
  'settings.set': settingsSchema.partial(),
  'models.list': nothing,
  /** Replies once the model is ready. */
  'models.get': z.strictObject({ model: text }),
  'models.getStarterSet': nothing,
  'models.cancel': z.strictObject({ model: text }),
  'models.remove': z.strictObject({ model: text }),
  /** The plan for the settings, with `changes` tried on them. Nothing is saved or loaded. */
  'plan.get': z.strictObject({ changes: settingsSchema.partial().optional(), measureAgain: z.boolean().optional() }),
  /** Writes the side file for the settings' plan, with `repack` events, and replies when it is done. */
  'plan.repack': nothing,
  'plan.cancelRepack': nothing,
  'plan.removeSideFile': nothing,
  /** For the settings' target. */
  'drafts.candidates': nothing,
  'drafts.learned': nothing,
  /** Without an id, everything that any draft has learned. */
  'drafts.forget': z.strictObject({ learnedId: id.optional() }),
  'library.list': nothing,
  /** Files or folders. Replies once all is searchable. */
  'library.add': z.strictObject({
    paths: z.array(text).min(1),
    password,
    encoding: text.optional(),
    collectionId: id.optional(),
  }),
  /** For a browser, which knows a dropped file's bytes but not its path. */
  'library.upload': z.strictObject({
    name: text,
    bytes: z.instanceof(Uint8Array),
    password,
    collectionId: id.optional(),
  }),
  'library.addSamples': nothing,
  /** Reads a document again, whether it failed or not. The encoding is remembered, until it is given as `auto`. */
  'library.retry': z.strictObject({ documentId: id, password, encoding: text.optional() }),
  'library.remove': z.strictObject({ documentId: id }),
  'library.removeMany': z.strictObject({ documentIds: z.array(id) }),
  'library.page': z.strictObject({ documentId: id, page: id }),
  /** The file as it was imported, for drawing a PDF's pages or an image. */
  'library.original': z.strictObject({ documentId: id }),
  'queue.get': nothing,
  'queue.pause': nothing,
  'queue.resume': nothing,
  'collections.list': nothing,
  'collections.create': z.strictObject({ name: text }),
  'collections.rename': z.strictObject({ collectionId: id, name: text }),
  /** Its documents stay in the library. */
  'collections.remove': z.strictObject({ collectionId: id }),
  'collections.assign': z.strictObject({ collectionId: id, documentIds: z.array(id), member: z.boolean() }),
  'folders.list': nothing,
  /** Replies once the folder's files are queued, as does `folders.rescan`. */
  'folders.watch': z.strictObject({ path: text, collectionId: id.optional() }),
  'folders.unwatch': z.strictObject({ folderId: id, removeDocuments: z.boolean().optional() }),
  'folders.rescan': nothing,
  'ocr.list': nothing,
  'ocr.add': z.strictObject({ language: text }),
  'ocr.remove': z.strictObject({ language: text }),
  'search.query': z.strictObject({ query: text, count: z.int().min(1).max(100).optional(), scope: scope.optional() }),
  'search.embedder': nothing,
  'search.setEmbedder': z.strictObject({ model: text }),
  'chats.list': nothing,
  'chats.turns': z.strictObject({ chatId: id }),
  'chats.remove': z.strictObject({ chatId: id }),
  /** Starts a chat when `chatId` is absent. Replies at once with the running turn; events bring the rest. */
  'chats.ask': z.strictObject({
    chatId: id.optional(),
    question: text,
    /** Absent keeps the chat's scope, and `null` clears it. */
    scope: scope.nullish(),
  }),
  'chats.stop': z.strictObject({ turnId: id }),
};

export interface Replies {
  'app.status': Status;
  'app.unlock': Status;
  'app.setPassphrase': Status;
  'backup.create': { path: string; bytes: number };
  'backup.restore': Status;
  'settings.get': Settings;
  'settings.set': Settings;
  'models.list': ModelInfo[];
  'models.get': ModelInfo;
  'models.getStarterSet': null;
  'models.cancel': null;
  'models.remove': null;
  'plan.get': Plan;
  'plan.repack': Plan;
  'plan.cancelRepack': null;
  'plan.removeSideFile': null;
  'drafts.candidates': DraftCandidate[];
  'drafts.learned': LearnedDraft[];
  'drafts.forget': null;
  'library.list': DocumentInfo[];
  'library.add': AddedFile[];
  'library.upload': AddedFile;
  'library.addSamples': AddedFile[];
  'library.retry': AddedFile;
  'library.remove': null;
  'library.removeMany': null;
  'library.page': Page & { document: DocumentInfo };
  'library.original': Uint8Array;
  'queue.get': QueueState;
  'queue.pause': QueueState;
  'queue.resume': QueueState;
  'collections.list': CollectionInfo[];
  'collections.create': CollectionInfo[];
  'collections.rename': CollectionInfo[];
  'collections.remove': CollectionInfo[];
  'collections.assign': CollectionInfo[];
  'folders.list': FolderInfo[];
  'folders.watch': FolderInfo[];
  'folders.unwatch': FolderInfo[];
  'folders.rescan': FolderInfo[];
  'ocr.list': OcrLanguageInfo[];
  'ocr.add': OcrLanguageInfo[];
  'ocr.remove': OcrLanguageInfo[];
  'search.query': Hit[];
  'search.embedder': EmbedderStatus;
  'search.setEmbedder': EmbedderStatus;
  'chats.list': ChatInfo[];
  'chats.turns': Turn[];
  'chats.remove': null;
  'chats.ask': Turn;
  'chats.stop': null;
}

export type RequestName = keyof typeof requestSchemas;
export type Input<Name extends RequestName> = z.infer<(typeof requestSchemas)[Name]>;

export type CoreEvent =
  | { type: 'model'; model: ModelInfo }
  /** Bytes of the side file. */
  | { type: 'repack'; done: number; total: number }
  | { type: 'document'; document: DocumentInfo }
  | { type: 'document-removed'; documentId: number }
  | { type: 'queue'; queue: QueueState }
  | { type: 'folders'; folders: FolderInfo[] }
  | { type: 'embedder'; embedder: EmbedderStatus }
  /** A backup replaced everything, so all that was read before is stale. */
  | { type: 'restored' }
  | { type: 'answer'; chatId: number; turnId: number; event: AnswerEvent }
  /** A turn began or ended. */
  | { type: 'turn'; turn: Turn };

/** Errors travel as values, because Electron's bridge keeps only an error's message. */
export type Outcome<Value> = { ok: true; value: Value } | { ok: false; failure: Failure };

/** The core, as seen in its own process or through any transport. */
export interface Connection {
  request<Name extends RequestName>(name: Name, input: Input<Name>): Promise<Outcome<Replies[Name]>>;
  /** Returns the function that ends the subscription. */
  subscribe(listener: (event: CoreEvent) => void): () => void;
}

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

/** The loopback socket's messages, each one MessagePack frame. */
export type ToServer = { id: number; name: string; input: unknown };
export type FromServer =
  | { type: 'welcome'; token: string; maxRequestBytes: number }
  | { type: 'reply'; id: number; outcome: Outcome<unknown> }
  | { type: 'event'; event: CoreEvent };
/** The code with which the server closes a socket that brought a wrong token. */
export type RefusedCode = 4401;
