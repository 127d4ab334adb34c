import { Answerer } from './answer/answerer.ts';
import type { CoreEvent } from './api.ts';
import { Chats } from './chats/chats.ts';
import { LearnedDrafts } from './drafts/learned.ts';
import { Library } from './library/library.ts';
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
  answerer: Answerer;
  chats: Chats;
  learnedDrafts: LearnedDrafts;
  close(): Promise<void>;
}

export async function openWorkspace(
  options: StoreOptions,
  { models, encoders, engine, ocr }: Runtime,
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
  const answerer = new Answerer({ db, search, engine, models });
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
    answerer,
    chats,
    learnedDrafts: new LearnedDrafts(db),
    close,
  };
}
