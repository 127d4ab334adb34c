// The one message map between the core and its hosts, put together from api/. The renderer imports only its types.
import type { z } from 'zod';
import type { Failure } from '../base/errors.ts';
import { type AnswerReplies, answerRequests } from './requests/answers.ts';
import { type AppEvent, type AppReplies, appRequests } from './requests/app.ts';
import { type ChatEvent, type ChatReplies, chatRequests } from './requests/chats.ts';
import { type ServingEvent, type ServingReplies, servingRequests } from './requests/http-api.ts';
import { type LibraryEvent, type LibraryReplies, libraryRequests } from './requests/library.ts';
import { type ModelEvent, type ModelReplies, modelRequests } from './requests/models.ts';
import { type NetworkEvent, type NetworkReplies, networkRequests } from './requests/network.ts';
import { type RemoteReplies, remoteRequests } from './requests/server.ts';
import { type SpeedEvent, type SpeedReplies, speedRequests } from './requests/speed.ts';
import { type TuningEvent, type TuningReplies, tuningRequests } from './requests/tuning.ts';

export type * from '../answer/stages/types.ts';
export type { Failure } from '../base/errors.ts';
export type * from '../chats/types.ts';
export type * from '../engine/types.ts';
export type * from '../http-api/types.ts';
export type * from '../library/types.ts';
export type * from '../models/choice/draft-types.ts';
export type * from '../models/choice/speed-types.ts';
export type * from '../models/own-server/types.ts';
export type * from '../models/types.ts';
export type * from '../network/types.ts';
export type { EmbedderStatus, Hit, OneModelEstimate, Scope } from '../search/types.ts';
export { type Settings, settingsSchema } from '../settings/schema.ts';
export type * from '../tuning/types.ts';
export type * from './desktop.ts';
export type { Status } from './requests/app.ts';

export const requestSchemas = {
  ...appRequests,
  ...answerRequests,
  ...modelRequests,
  ...libraryRequests,
  ...chatRequests,
  ...networkRequests,
  ...remoteRequests,
  ...servingRequests,
  ...speedRequests,
  ...tuningRequests,
};

export interface Replies
  extends AppReplies,
    AnswerReplies,
    ModelReplies,
    LibraryReplies,
    ChatReplies,
    NetworkReplies,
    RemoteReplies,
    ServingReplies,
    SpeedReplies,
    TuningReplies {}

export type RequestName = keyof typeof requestSchemas;
export type Input<Name extends RequestName> = z.infer<(typeof requestSchemas)[Name]>;

export type CoreEvent =
  AppEvent | ModelEvent | LibraryEvent | ChatEvent | NetworkEvent | ServingEvent | SpeedEvent | TuningEvent;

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
