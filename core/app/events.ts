import type { ChatEvent } from '../chats/types.ts';
import type { ServingEvent } from '../http-api/types.ts';
import type { LibraryEvent } from '../library/types.ts';
import type { SpeedEvent } from '../models/choice/speed-types.ts';
import type { ModelEvent } from '../models/types.ts';
import type { NetworkEvent } from '../network/types.ts';
import type { EmbedderEvent } from '../search/types.ts';
import type { TuningEvent } from '../tuning/types.ts';

export type CoreEvent =
  /** A backup replaced everything, so all that was read before is stale. */
  | { type: 'restored' }
  | ModelEvent
  | LibraryEvent
  | EmbedderEvent
  | ChatEvent
  | NetworkEvent
  | ServingEvent
  | SpeedEvent
  | TuningEvent;
