import type { Answerer } from '../answer/answerer.ts';
import type { Engine } from '../engine/engine.ts';
import type { Library } from '../library/library.ts';
import type { TextWriter } from '../models/choice/writer.ts';
import type { ModelLibrary } from '../models/library.ts';
import type { Search } from '../search/search.ts';
import type { Encoders } from '../search/types.ts';
import type { SettingsStore } from '../settings/settings.ts';
import type { Store } from '../store/store.ts';

/** What other programs are served from. */
export interface Services {
  models: ModelLibrary;
  encoders: Encoders;
  store: Store;
  settings: SettingsStore;
  library: Library;
  search: Search;
  writer: TextWriter;
  engine: Pick<Engine, 'isAnswering'>;
  answerer: Answerer;
}

/** Runs `job` when it is this client's turn. */
export type InTurn = <Result>(
  client: { user?: string; safety_identifier?: string },
  job: () => Promise<Result>,
  isShort?: boolean,
) => Promise<Result>;
