// The one message map between the core and its hosts. It holds only types, and is all that the renderer imports.
import type { z } from 'zod';
import type { Failure } from '../base/errors.ts';
import type { CoreEvent } from './events.ts';
import type { requests } from './requests/index.ts';

export type * from '../answer/answer.ts';
export type { Preset } from '../answer/preset.ts';
export type * from '../answer/stages/types.ts';
export type { Failure } from '../base/errors.ts';
export type * from '../chats/types.ts';
export type { FigureContent, OcrLanguageInfo, Page, PageWord } from '../documents/types.ts';
export type * from '../engine/types.ts';
export type * from '../http-api/types.ts';
export type * from '../library/types.ts';
export type * from '../models/choice/draft-types.ts';
export type * from '../models/choice/speed-types.ts';
export type * from '../models/own-server/types.ts';
export type * from '../models/types.ts';
export type * from '../network/types.ts';
export type { EmbedderStatus, Hit, OneModelEstimate, Passage, Scope, StoredPassage } from '../search/types.ts';
export type { Settings } from '../settings/schema.ts';
export type * from '../tuning/types.ts';
export type * from './desktop.ts';
export type { RemovalCosts } from './removal-costs.ts';
export type { Status } from './status.ts';
export type { CoreEvent };

type Requests = typeof requests;
export type RequestName = keyof Requests;
export type Input<Name extends RequestName> = z.infer<Requests[Name]['schema']>;
export type Replies = { [Name in RequestName]: Awaited<ReturnType<Requests[Name]['handle']>> };

/** Errors travel as values, because Electron's bridge keeps only an error's message. */
export type Outcome<Value> = { ok: true; value: Value } | { ok: false; failure: Failure };

/** The core, as seen in its own process or through any transport. */
export interface Connection {
  request<Name extends RequestName>(name: Name, input: Input<Name>): Promise<Outcome<Replies[Name]>>;
  /** Returns the function that ends the subscription. */
  subscribe(listener: (event: CoreEvent) => void): () => void;
}

/** The loopback socket's messages, each one MessagePack frame. */
export type ToServer = { id: number; name: string; input: unknown };
export type FromServer =
  | { type: 'welcome'; token: string; maxRequestBytes: number }
  | { type: 'reply'; id: number; outcome: Outcome<unknown> }
  | { type: 'event'; event: CoreEvent };
/** The code with which the server closes a socket that brought a wrong token. */
export type RefusedCode = 4401;
