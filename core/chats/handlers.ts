import type { Workspace } from '../app/workspace.ts';
import { done, type Handlers } from '../handlers.ts';
import { answerOptions } from '../settings/settings.ts';
import { ChatStore } from './chat-store.ts';
import { exportChat } from './export.ts';
import { Presets } from './presets.ts';
import { searchChats } from './search.ts';

export function chatHandlers({ chats, settings, store: { db } }: Workspace): Handlers<'chats'> {
  const stored = new ChatStore(db);
  const presets = new Presets(db);
  return {
    'chats.list': () => chats.list(),
    'chats.turns': ({ chatId, brief }) => chats.turns(chatId, brief),
    'chats.steps': ({ turnId }) => stored.steps(turnId),
    'chats.remove': ({ chatId }) => done(chats.remove(chatId)),
    'chats.ask': async ({ chatId, question, ...placement }) => {
      const current = await settings.settled();
      const { preset = chatId === undefined ? current.newChatPreset : undefined } = placement;
      return chats.ask(chatId, question, {
        ...answerOptions(current),
        thinking: current.thinking,
        ...placement,
        preset,
      });
    },
    'chats.stop': ({ turnId }) => done(chats.stop(turnId)),
    'chats.show': ({ turnId }) => done(chats.show(turnId)),
    'chats.branch': ({ turnId }) => stored.branch(turnId),
    'chats.rate': ({ turnId, rating }) => done(stored.rate(turnId, rating)),
    'chats.correct': ({ turnId, correction }) => done(stored.correct(turnId, correction)),
    'chats.opened': ({ turnId, number }) => done(stored.noteOpened(turnId, number)),
    'chats.rename': ({ chatId, title }) => stored.rename(chatId, title),
    'chats.search': ({ query }) => searchChats(db, query),
    'chats.export': ({ chatId, format }) => exportChat(stored, chatId, format),
    'chats.preset': ({ chatId }) => stored.preset(chatId) ?? null,
    'chats.setPreset': ({ chatId, preset }) => done(stored.setPreset(chatId, preset)),
    'chats.presets': () => presets.list(),
    'chats.savePreset': ({ preset }) => presets.save(preset),
    'chats.removePreset': ({ name }) => presets.remove(name),
  };
}
