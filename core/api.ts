// The one message map between the core and its hosts. The renderer imports only its types.
import { z } from 'zod';
import type { AnswerEvent, ChatInfo, Turn } from './chats/types.ts';
import type { DraftCandidate, LearnedDraft } from './drafts/types.ts';
import type { Plan } from './engine/types.ts';
import type { Failure } from './errors.ts';
import type { AddedFile, DocumentInfo, Page } from './library/types.ts';
import type { ModelInfo } from './models/types.ts';
import type { Hit } from './search/types.ts';

export type * from './chats/types.ts';
export type * from './drafts/types.ts';
export type * from './engine/types.ts';
export type { Failure } from './errors.ts';
export type * from './library/types.ts';
export type * from './models/types.ts';
export type { Hit } from './search/types.ts';

const id = z.int().positive();
const text = z.string().min(1);
const nothing = z.strictObject({});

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
  'app.setPassphrase': z.strictObject({ passphrase: text }),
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
  'library.add': z.strictObject({ paths: z.array(text).min(1), password: z.string().optional() }),
  /** For a browser, which knows a dropped file's bytes but not its path. */
  'library.upload': z.strictObject({ name: text, bytes: z.instanceof(Uint8Array), password: z.string().optional() }),
  'library.addSamples': nothing,
  'library.remove': z.strictObject({ documentId: id }),
  'library.page': z.strictObject({ documentId: id, page: id }),
  /** The file as it was imported, for drawing a PDF's pages. */
  'library.original': z.strictObject({ documentId: id }),
  'search.query': z.strictObject({ query: text, count: z.int().min(1).max(100).optional() }),
  'chats.list': nothing,
  'chats.turns': z.strictObject({ chatId: id }),
  'chats.remove': z.strictObject({ chatId: id }),
  /** Starts a chat when `chatId` is absent. Replies at once with the running turn; events bring the rest. */
  'chats.ask': z.strictObject({ chatId: id.optional(), question: text }),
  'chats.stop': z.strictObject({ turnId: id }),
};

export interface Replies {
  'app.status': Status;
  'app.unlock': Status;
  'app.setPassphrase': Status;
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
  'library.remove': null;
  'library.page': Page & { document: DocumentInfo };
  'library.original': Uint8Array;
  'search.query': Hit[];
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
  chooseFiles(kind: 'documents' | 'model'): Promise<string[]>;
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
