import { done, type Handlers } from '../handlers.ts';
import { answerOptions } from '../settings/settings.ts';
import type { Workspace } from '../workspace.ts';

export function chatHandlers({ chats, settings }: Workspace): Handlers<'chats'> {
  return {
    'chats.list': () => chats.list(),
    'chats.turns': ({ chatId }) => chats.turns(chatId),
    'chats.remove': ({ chatId }) => done(chats.remove(chatId)),
    'chats.ask': ({ chatId, question, scope }) =>
      chats.ask(chatId, question, { ...answerOptions(settings.get()), scope }),
    'chats.stop': ({ turnId }) => done(chats.stop(turnId)),
  };
}
