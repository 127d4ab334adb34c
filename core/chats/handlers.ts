import { done, type Handlers } from '../handlers.ts';
import { answerOptions, type SettingsStore } from '../settings/settings.ts';
import type { Chats } from './chats.ts';

export function chatHandlers(chats: Chats, settings: SettingsStore): Handlers<'chats'> {
  return {
    'chats.list': () => chats.list(),
    'chats.turns': ({ chatId }) => chats.turns(chatId),
    'chats.remove': ({ chatId }) => done(chats.remove(chatId)),
    'chats.ask': ({ chatId, question, scope }) =>
      chats.ask(chatId, question, { ...answerOptions(settings.get()), scope }),
    'chats.stop': ({ turnId }) => done(chats.stop(turnId)),
  };
}
