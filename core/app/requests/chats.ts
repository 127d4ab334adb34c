import { z } from 'zod';
import { presetSchema } from '../../answer/preset.ts';
import type { AskOptions } from '../../chats/chats.ts';
import { eraseCitingAnswers } from '../../chats/citing-answers.ts';
import { exportChat } from '../../chats/export.ts';
import { searchChats } from '../../chats/search.ts';
import type { Settings } from '../../settings/schema.ts';
import { answerOptions } from '../../settings/settings.ts';
import { id, nothing, scope, text } from './fields.ts';
import { done, request } from './request.ts';

const LONGEST_TYPED = 20_000;

function askOptions(settings: Settings, chatId: number | undefined, given: Partial<AskOptions>): AskOptions {
  const { preset = chatId === undefined ? settings.newChatPreset : undefined } = given;
  return { ...answerOptions(settings), thinking: settings.thinking, ...given, preset };
}

export const chatRequests = {
  'chats.list': request(nothing, ({ chats }) => chats.list()),
  /** The shown path. `brief` leaves out the steps of all turns but the last, which `chats.steps` then gives. */
  'chats.turns': request(
    z.strictObject({ chatId: id, brief: z.boolean().optional() }),
    ({ chats }, { chatId, brief }) => chats.turns(chatId, brief),
  ),
  'chats.steps': request(z.strictObject({ turnId: id }), ({ chatStore }, { turnId }) => chatStore.steps(turnId)),
  'chats.remove': request(z.strictObject({ chatId: id }), async ({ chats, emit, forgetReadings }, { chatId }) => {
    await chats.remove(chatId);
    forgetReadings();
    // A tuning goes with a chat that it learned from.
    emit({ type: 'tuning' });
    return null;
  }),
  /** Those that cite these documents, which are about to be removed. Replies with their number. */
  'chats.eraseAnswers': request(
    z.strictObject({ documentIds: z.array(id) }),
    ({ store, forgetReadings }, { documentIds }) => {
      const erased = eraseCitingAnswers(store.db, documentIds);
      forgetReadings();
      return erased;
    },
  ),
  /** Starts a chat when `chatId` is absent. Replies at once with the running turn; events bring the rest. */
  'chats.ask': request(
    z.strictObject({
      chatId: id.optional(),
      question: text,
      /** The turn to edit or regenerate. The new turn becomes another version of it. */
      replaces: id.optional(),
      insist: z.enum(['search', 'answer']).optional(),
      /** Absent keeps the chat's own, and `null` clears it, here and below. */
      scope: scope.nullish(),
      preset: presetSchema.nullish(),
    }),
    async ({ chats, settings }, { chatId, question, ...placement }) =>
      chats.ask(chatId, question, askOptions(await settings.settled(), chatId, placement)),
  ),
  /** The question box as it stands, even if empty. The model loads, and reads ahead. Nothing is stored. */
  'chats.typing': request(
    z.strictObject({
      chatId: id.optional(),
      question: z.string().max(LONGEST_TYPED),
      scope: scope.nullish(),
      preset: presetSchema.nullish(),
    }),
    async ({ chats, settings }, { chatId, question, ...placement }) =>
      done(chats.follow(chatId, question, askOptions(await settings.settled(), chatId, placement))),
  ),
  'chats.stop': request(z.strictObject({ turnId: id }), ({ chats }, { turnId }) => done(chats.stop(turnId))),
  /** Switches the chat to a path through this turn. */
  'chats.show': request(z.strictObject({ turnId: id }), ({ chats }, { turnId }) => done(chats.show(turnId))),
  /** Copies the path to this turn into a new chat. */
  'chats.branch': request(z.strictObject({ turnId: id }), ({ chatStore }, { turnId }) => chatStore.branch(turnId)),
  'chats.rate': request(
    z.strictObject({ turnId: id, rating: z.enum(['up', 'down']).nullable() }),
    ({ chatStore }, { turnId, rating }) => done(chatStore.rate(turnId, rating)),
  ),
  'chats.correct': request(
    z.strictObject({ turnId: id, correction: text.max(2000).nullable() }),
    ({ chatStore }, { turnId, correction }) => done(chatStore.correct(turnId, correction)),
  ),
  /** The user has opened this citation of the turn. */
  'chats.opened': request(z.strictObject({ turnId: id, number: id }), ({ chatStore }, { turnId, number }) =>
    done(chatStore.noteOpened(turnId, number)),
  ),
  'chats.rename': request(z.strictObject({ chatId: id, title: z.string() }), ({ chatStore }, { chatId, title }) =>
    chatStore.rename(chatId, title),
  ),
  'chats.search': request(z.strictObject({ query: z.string() }), ({ store }, { query }) =>
    searchChats(store.db, query),
  ),
  'chats.export': request(
    z.strictObject({ chatId: id, format: z.enum(['markdown', 'json']) }),
    ({ chatStore }, { chatId, format }) => exportChat(chatStore, chatId, format),
  ),
  'chats.preset': request(
    z.strictObject({ chatId: id }),
    ({ chatStore }, { chatId }) => chatStore.preset(chatId) ?? null,
  ),
  'chats.setPreset': request(
    z.strictObject({ chatId: id, preset: presetSchema.nullable() }),
    ({ chatStore }, { chatId, preset }) => done(chatStore.setPreset(chatId, preset)),
  ),
  'chats.presets': request(nothing, ({ presets }) => presets.list()),
  'chats.savePreset': request(z.strictObject({ preset: presetSchema }), ({ presets }, { preset }) =>
    presets.save(preset),
  ),
  'chats.removePreset': request(z.strictObject({ name: text }), ({ presets }, { name }) => presets.remove(name)),
};
