import type { AnswerRequest } from '../../core/answer/types.ts';
import type { AnswerEvent, Phase, StageName } from '../../core/app/api.ts';
import { Presets } from '../../core/chats/presets.ts';
import { addonProblem } from '../../core/engine/addon.ts';
import type { ModelChoice } from '../../core/models/choice/choose-model.ts';
import { DRAFT_MODES } from '../../core/models/choice/choose-model.ts';
import { draftNeed, speedOf } from '../../core/models/choice/speed.ts';
import { answerOptions } from '../../core/settings/settings.ts';
import { answerJson, printAnswer } from '../answer-text.ts';
import { installOwnWriter } from '../first-run.ts';
import { decodingOf, type GenerationFlags, wishesOf } from '../flags.ts';
import { announce, installWriters, orDoWithout, prepareSearch } from '../install.ts';
import { readQuestionImage } from '../question-image.ts';
import { type QuestionFlags, readQuestions, runBatch } from '../questions.ts';
import { type ScopeFlags, scopeOf } from '../scope.ts';
import { printJson, status } from '../terminal.ts';
import { type WorkspaceContext, withWorkspace } from '../with-core.ts';

interface AskFlags
  extends GenerationFlags,
    QuestionFlags,
    ScopeFlags,
    Pick<AnswerRequest, 'sources' | 'system' | 'caution'> {
  with?: StageName[];
  without?: StageName[];
  anyway?: boolean;
  why?: boolean;
  image?: string;
  preset?: string;
  think?: boolean;
}

const DOING: Record<Phase['name'], string> = {
  search: 'Searching',
  rerank: 'Ranking passages',
  load: 'Loading the model',
  prompt: 'Reading',
  decode: 'Writing',
};
const PREVIEW_LENGTH = 70;

export async function ask(words: string[], flags: AskFlags): Promise<void> {
  const questions = await readQuestions(words, flags);
  const image = flags.image === undefined ? undefined : await readQuestionImage(flags.image);
  await withWorkspace(async (context) => {
    const { answerer, signal } = context;
    const scope = scopeOf(context.library, flags);
    const { db } = context.store;
    const { learningRule } = answerOptions(context.settings.get());
    const instructions = instructionsOf(context, flags);
    const model = await prepare(context, flags);
    const options = {
      sources: flags.sources,
      scope,
      image,
      model,
      learningRule,
      ...instructions,
      ...stagesOf(context, flags),
    };
    const respond = (question: string) => answerer.answer({ ...options, question }, { signal, onEvent: preview() });
    if (flags.questions !== undefined)
      return runBatch(questions, signal, (question) => respond(question).then((answer) => answerJson(db, answer)));

    const answer = await respond(questions[0] ?? '');
    if (flags.json) printJson(answerJson(db, answer));
    else printAnswer(db, answer, flags.why);
  });
}

function stagesOf({ settings }: WorkspaceContext, flags: AskFlags): Partial<AnswerRequest> {
  const { stages, caution } = settings.get();
  const set = (names: StageName[] = [], on: boolean) => Object.fromEntries(names.map((name) => [name, on]));
  return {
    stages: { ...stages, ...set(flags.with, true), ...set(flags.without, false) },
    caution: flags.caution ?? caution,
    insist: flags.anyway && flags.sources !== 'none' ? 'answer' : undefined,
  };
}

/** Flags come before the preset. */
function instructionsOf({ store }: WorkspaceContext, flags: AskFlags): Partial<AnswerRequest> {
  const preset = flags.preset === undefined ? undefined : new Presets(store.db).named(flags.preset);
  const { sampling, ...decoding } = decodingOf(flags);
  return {
    system: flags.system ?? preset?.system,
    thinking: flags.think,
    decoding: { maxTokens: preset?.maxTokens, ...decoding, sampling: { ...preset?.sampling, ...sampling } },
  };
}

/** A model that a flag names has to work. The app's own may be missing: passages are then quoted. */
async function prepare(context: WorkspaceContext, flags: AskFlags): Promise<ModelChoice> {
  const saved: ModelChoice = flags.model
    ? { target: flags.model, draft: 'auto' }
    : answerOptions({ ...context.settings.get(), speed: 'exact' }).model;
  const choice = {
    ...saved,
    ...wishesOf(flags),
    ...draftNeed(speedOf(flags)),
    target: saved.target,
    draft: flags.draft ?? saved.draft,
    draftRequired: flags.draft !== undefined && flags.draft !== 'auto',
  };
  const isNamed =
    flags.model !== undefined || (choice.draftRequired && !['none', 'lookup', 'skip'].includes(choice.draft));
  const getTarget = async (optional = false): Promise<void> => {
    if (flags.model === undefined) choice.target = await installOwnWriter(context, { optional });
  };
  if (isNamed) {
    // A draft model fits the target that the user had in mind, and not one that the first run would choose.
    if (DRAFT_MODES.includes(choice.draft)) await getTarget();
    await installWriters(context, choice);
    await announce(context, choice);
  }
  if (flags.sources === 'none') await getTarget();
  else if ((await prepareSearch(context)) && !addonProblem()) {
    await orDoWithout(context, 'Passages are quoted instead of an answer.', () => getTarget(true));
  } else if (flags.sources === 'automatic') await getTarget();
  return choice;
}

/** The text runs through the status line, and is printed once its citations are in place. */
function preview(): (event: AnswerEvent) => void {
  let tail = '';
  return (event) => {
    if (event.type === 'phase') status(`${DOING[event.phase.name]}…`);
    if (event.type === 'prompt') status(`${DOING.prompt}: ${event.done} of ${event.total} tokens`);
    if (event.type !== 'text' && event.type !== 'reasoning') return;
    tail = (tail + event.text).slice(-PREVIEW_LENGTH);
    status(tail);
  };
}
