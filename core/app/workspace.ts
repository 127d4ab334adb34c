import { Answerer } from '../answer/answerer.ts';
import { shippedHeads } from '../answer/stages/heads.ts';
import { warn } from '../base/errors.ts';
import { ChatStore } from '../chats/chat-store.ts';
import { Chats } from '../chats/chats.ts';
import { feedbackIn } from '../chats/feedback.ts';
import { Presets } from '../chats/presets.ts';
import { Library } from '../library/library.ts';
import { isPauseStored } from '../library/pause.ts';
import { LearnedDrafts } from '../models/choice/learned-drafts.ts';
import { eitherWriter, type TextWriter } from '../models/choice/writer.ts';
import { HubToken } from '../models/hub/token.ts';
import { ServerTarget } from '../models/own-server/server-target.ts';
import { Embedders } from '../search/embedders.ts';
import { Search } from '../search/search.ts';
import { FirstRun } from '../settings/first-run.ts';
import { answerOptions, restMs, SettingsStore } from '../settings/settings.ts';
import { openStore, type Store, type StoreOptions } from '../store/store.ts';
import { withOneModel } from '../tuning/one-model/encoders.ts';
import { OneModel } from '../tuning/one-model/one-model.ts';
import { StoredAdapter } from '../tuning/stored-adapter.ts';
import { Tuner } from '../tuning/tuner.ts';
import type { CoreEvent } from './events.ts';
import type { Runtime } from './runtime.ts';

/** Everything that needs the unlocked store. */
export interface Workspace {
  store: Store;
  settings: SettingsStore;
  library: Library;
  search: Search;
  embedders: Embedders;
  oneModel: OneModel;
  tuner: Tuner;
  /** Writes text: the engine, or the user's own server when the target is `server`. */
  writer: TextWriter;
  server: ServerTarget;
  answerer: Answerer;
  chats: Chats;
  chatStore: ChatStore;
  presets: Presets;
  learnedDrafts: LearnedDrafts;
  hubToken: HubToken;
  firstRun: FirstRun;
  /** After something is erased: drops what the model had cached of it. */
  forgetReadings(): void;
  close(): Promise<void>;
}

export async function openWorkspace(
  options: StoreOptions,
  { models, estimator, encoders: searchModels, engine, smallEngine, ocr, network }: Runtime,
  emit: (event: CoreEvent) => void,
): Promise<Workspace> {
  const store = await openStore(options);
  const { db } = store;
  const settings = new SettingsStore(db);
  const firstRun = new FirstRun({ models, estimator, settings });
  // On a full disk the library still opens, and the first run offers the model again.
  await firstRun.adopt().catch(warn);
  const modelChoice = () => answerOptions(settings.get()).model;
  const oneModel = new OneModel({ db, modelChoice, encoders: searchModels, engine, models });
  const encoders = withOneModel(searchModels, db, oneModel);
  const embedders = new Embedders({
    db,
    encoders,
    models,
    emit,
    isPaused: () => isPauseStored(db),
    identifyChatModel: () => oneModel.identify(),
    onSwitched: () => library.finishIndexing().then(() => tuner.trainHeads()),
  });
  const library: Library = new Library({
    db,
    encoders,
    ocr,
    emit(event) {
      if (event.type === 'document' || event.type === 'document-removed') embedders.libraryChanged();
      if (event.type === 'document-removed') forgetReadings();
      emit(event);
    },
  });
  const search = new Search({ db, encoders, adapter: new StoredAdapter(db) });
  const server = new ServerTarget(db, network);
  const writer = eitherWriter(engine, server);
  const tuner: Tuner = new Tuner({
    db,
    search,
    oneModel,
    feedback: feedbackIn(db),
    modelChoice,
    encoders,
    engine,
    models,
    emit,
  });
  const heads = () => ({ ...shippedHeads(), gate: tuner.tunings.gate() ?? shippedHeads().gate });
  const answerer = new Answerer({ db, search, engine: writer, smallEngine, models, heads });
  const chats = new Chats({ db, answerer, emit });
  let forgetting: NodeJS.Immediate | undefined;
  // Once for all that are removed together.
  function forgetReadings(): void {
    clearImmediate(forgetting);
    forgetting = setImmediate(() => {
      answerer.ahead.drop();
      engine.forgetTexts();
      chats.caches.sweep();
    });
  }
  engine.unloadAfter(restMs(settings.get()));
  const close = async (): Promise<void> => {
    answerer.ahead.drop();
    chats.caches.sweep();
    await Promise.allSettled([chats.close(), library.close(), embedders.close(), tuner.close()]);
    store.close();
  };
  return {
    store,
    settings,
    library,
    search,
    embedders,
    oneModel,
    tuner,
    writer,
    server,
    answerer,
    chats,
    chatStore: new ChatStore(db),
    presets: new Presets(db),
    learnedDrafts: new LearnedDrafts(db),
    hubToken: new HubToken(db, models.hub),
    firstRun,
    forgetReadings,
    close,
  };
}
