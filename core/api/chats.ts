import { z } from 'zod';
import type { AnswerEvent, ChatInfo, Turn } from '../chats/types.ts';
import { id, nothing, scope, text } from './fields.ts';

export const chatRequests = {
  'chats.list': nothing,
  'chats.turns': z.strictObject({ chatId: id }),
  'chats.remove': z.strictObject({ chatId: id }),
  /** Starts a chat when `chatId` is absent. Replies at once with the running turn; events bring the rest. */
  'chats.ask': z.strictObject({
    chatId: id.optional(),
    question: text,
    /** Absent keeps the chat's scope, and `null` clears it. */
    scope: scope.nullish(),
  }),
  'chats.stop': z.strictObject({ turnId: id }),
};

export interface ChatReplies {
  'chats.list': ChatInfo[];
  'chats.turns': Turn[];
  'chats.remove': null;
  'chats.ask': Turn;
  'chats.stop': null;
}

export type ChatEvent =
  | { type: 'answer'; chatId: number; turnId: number; event: AnswerEvent }
  /** A turn began or ended. */
  | { type: 'turn'; turn: Turn };
