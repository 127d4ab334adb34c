import { z } from 'zod';
import type { AnswerEvent, ChatExport, ChatHit, ChatInfo, Preset, PresetList, Turn } from '../../chats/types.ts';
import type { Step } from '../../engine/types.ts';
import { presetSchema } from '../../settings/schema.ts';
import { id, nothing, scope, text } from './fields.ts';

export const chatRequests = {
  'chats.list': nothing,
  /** The shown path. `brief` leaves out the steps of all turns but the last, which `chats.steps` then gives. */
  'chats.turns': z.strictObject({ chatId: id, brief: z.boolean().optional() }),
  'chats.steps': z.strictObject({ turnId: id }),
  'chats.remove': z.strictObject({ chatId: id }),
  /** Starts a chat when `chatId` is absent. Replies at once with the running turn; events bring the rest. */
  'chats.ask': z.strictObject({
    chatId: id.optional(),
    question: text,
    /** The turn to edit or regenerate. The new turn becomes another version of it. */
    replaces: id.optional(),
    insist: z.enum(['search', 'answer']).optional(),
    /** Absent keeps the chat's own, and `null` clears it, here and below. */
    scope: scope.nullish(),
    preset: presetSchema.nullish(),
  }),
  'chats.stop': z.strictObject({ turnId: id }),
  /** Switches the chat to a path through this turn. */
  'chats.show': z.strictObject({ turnId: id }),
  /** Copies the path to this turn into a new chat. */
  'chats.branch': z.strictObject({ turnId: id }),
  'chats.rate': z.strictObject({ turnId: id, rating: z.enum(['up', 'down']).nullable() }),
  'chats.correct': z.strictObject({ turnId: id, correction: text.max(2000).nullable() }),
  /** The user has opened this citation of the turn. */
  'chats.opened': z.strictObject({ turnId: id, number: id }),
  'chats.rename': z.strictObject({ chatId: id, title: z.string() }),
  'chats.search': z.strictObject({ query: z.string() }),
  'chats.export': z.strictObject({ chatId: id, format: z.enum(['markdown', 'json']) }),
  'chats.preset': z.strictObject({ chatId: id }),
  'chats.setPreset': z.strictObject({ chatId: id, preset: presetSchema.nullable() }),
  'chats.presets': nothing,
  'chats.savePreset': z.strictObject({ preset: presetSchema }),
  'chats.removePreset': z.strictObject({ name: text }),
};

export interface ChatReplies {
  'chats.list': ChatInfo[];
  'chats.turns': Turn[];
  'chats.remove': null;
  'chats.ask': Turn;
  'chats.stop': null;
  'chats.steps': Step[];
  'chats.show': null;
  'chats.branch': ChatInfo;
  'chats.rate': null;
  'chats.correct': null;
  'chats.opened': null;
  'chats.rename': ChatInfo;
  'chats.search': { hits: ChatHit[]; more: boolean };
  'chats.export': ChatExport;
  'chats.preset': Preset | null;
  'chats.setPreset': null;
  'chats.presets': PresetList;
  'chats.savePreset': PresetList;
  'chats.removePreset': PresetList;
}

export type ChatEvent =
  | { type: 'answer'; chatId: number; turnId: number; event: AnswerEvent }
  /** A turn began or ended. */
  | { type: 'turn'; turn: Turn };
