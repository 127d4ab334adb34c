import { z } from 'zod';
import { CarrelError } from '../../base/errors.ts';
import type { Database } from '../../store/database.ts';
import { StoredValue } from '../../store/stored-value.ts';
import type { TokenSource } from '../types.ts';
import { endpointOf, environmentToken, type HubAccess, isToken } from './settings.ts';

const savedSchema = z.object({ token: z.string(), endpoint: z.string() });

/** The user's access token. It is saved with its hub, so that a mirror named later does not receive it. */
export class HubToken {
  readonly #saved: StoredValue<z.infer<typeof savedSchema>>;
  readonly #hub: HubAccess;

  /** From now on, requests through `hub` carry the saved token. */
  constructor(db: Database, hub: HubAccess) {
    this.#saved = new StoredValue(db, 'hub.token', savedSchema);
    this.#hub = hub;
    hub.savedToken = (endpoint) => {
      const saved = db.open ? this.#saved.get() : undefined;
      return saved?.endpoint === endpoint ? saved.token : undefined;
    };
  }

  source(): TokenSource {
    const { env, savedToken } = this.#hub;
    if (savedToken?.(endpointOf(env))) return 'saved';
    return environmentToken(env) ? 'environment' : 'none';
  }

  /** `null` forgets it. */
  set(given: string | null): TokenSource {
    const token = given?.trim();
    if (token !== undefined && !isToken(token)) {
      throw new CarrelError('bad-token', 'That is not an access token. A token is one word, which begins with hf_.');
    }
    this.#saved.set(token === undefined ? undefined : { token, endpoint: endpointOf(this.#hub.env) });
    return this.source();
  }
}
