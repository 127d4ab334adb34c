import { Answerer } from './answer/answerer.ts';
import type { CoreEvent } from './api.ts';
import { Chats } from './chats/chats.ts';
import { LearnedDrafts } from './drafts/learned.ts';
import { eitherWriter, type TextWriter } from './engine/writer.ts';
import { Library } from './library/library.ts';
import { HubToken } from './models/hub/token.ts';
import { ServerTarget } from './remote/server-target.ts';
import type { Runtime } from './runtime.ts';
import { Embedders } from './search/embedders.ts';
import { Search } from './search/search.ts';
import { SettingsStore } from './settings/settings.ts';
import { openStore, type Store, type StoreOptions } from './store/store.ts';

/** Everything that needs the unlocked store. */
export interface Workspace {
  store: Store;
  settings: SettingsStore;
  library: Library;
  search: Search;
  embedders: Embedders;
  /** Writes text: the engine, or the user's own server when the target is `server`. */
  writer: TextWriter;
  server: ServerTarget;
  answerer: Answerer;
  chats: Chats;
  learnedDrafts: LearnedDrafts;
  hubToken: HubToken;
  close(): Promise<void>;
}

export async function openWorkspace(
  options: StoreOptions,
  { models, encoders, engine, smallEngine, ocr, network }: Runtime,
  emit: (event: CoreEvent) => void,
): Promise<Workspace> {
  const store = await openStore(options);
  const { db } = store;
  const embedders = new Embedders({ db, encoders, models, emit, onSwitched: () => library.finishIndexing() });
  const library: Library = new Library({
    db,
    encoders,
    ocr,
    emit(event) {
      if (event.type === 'document' || event.type === 'document-removed') embedders.libraryChanged();
      emit(event);
    },
  });
  const search = new Search({ db, encoders });
  const server = new ServerTarget(db, network);
  const writer = eitherWriter(engine, server);
  const answerer = new Answerer({ db, search, engine: writer, smallEngine, models });
  const chats = new Chats({ db, answerer, emit });
  const close = async (): Promise<void> => {
    await Promise.allSettled([chats.close(), library.close(), embedders.close()]);
    store.close();
  };
  return {
    store,
    settings: new SettingsStore(db),
    library,
    search,
    embedders,
    writer,
    server,
    answerer,
    chats,
    learnedDrafts: new LearnedDrafts(db),
    hubToken: new HubToken(db, models.hub),
    close,
  };
}
