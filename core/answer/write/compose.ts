// Fits the prompt to a loaded model, and has that model write.

import { LearnedDrafts } from '../../models/choice/learned-drafts.ts';
import { SERVER, type WriterModel } from '../../models/choice/writer.ts';
import type { Database } from '../../store/database.ts';
import { quotationOf } from '../cite/support.ts';
import { NOT_FOUND } from '../gather/abstain.ts';
import { shownText } from '../gather/excerpts.ts';
import { withFigures } from '../gather/figures/evidence.ts';
import { type Candidates, toQuery } from '../gather/retrieve.ts';
import { select } from '../gather/select.ts';
import type { Run } from '../run.ts';
import type { Writer } from '../target.ts';
import type { AnswerRequest } from '../types.ts';
import { measureContext, withReply } from './context-use.ts';
import { fitToContext, promptBudget, replyLimit } from './fit.ts';
import { FramingFilter } from './framing.ts';
import { generate, type TextFilter } from './generate.ts';
import { labelSources, MarkerFilter } from './markers.ts';
import { buildPrompt, type PromptParts, stopStrings } from './prompt.ts';

/** Smaller models copy a source's number and name in place of citing it. */
const FEWEST_PARAMETERS_TO_CITE = 3e9;
/** Smaller ones never say that an answer is missing, and unless they are pressed they often repeat the question. */
const FEWEST_PARAMETERS_TO_REFUSE = 2e8;

function wholePrompt(request: AnswerRequest, found: Candidates | undefined, model: WriterModel, run: Run): PromptParts {
  const { question } = request;
  // A small model that is shown a refusal repeats it.
  const history = (request.history ?? []).filter(({ answer }) => !found || answer !== NOT_FOUND);
  const system = request.system?.trim().toWellFormed() || undefined;
  const passages = found?.isChosen ? found.passages : select(found?.passages ?? [], model.kind);
  const image = model.canSee ? request.image : undefined;
  if (request.image && !image) run.note(`${model.name} cannot see, so the question’s image was left out.`);
  const whole = { question, history, image, sources: labelSources(withFigures(passages, found?.figures), question) };
  if (model.kind === 'chat') {
    const { parameters = Infinity } = model;
    const isNumbered = parameters >= FEWEST_PARAMETERS_TO_CITE;
    const isInsisted = request.insist === 'answer' || parameters < FEWEST_PARAMETERS_TO_REFUSE;
    return { ...whole, system, isNumbered, isInsisted, thinking: request.thinking && model.canThink !== false };
  }
  if (system) run.note(`${model.name} cannot follow a system prompt, so it was left out. A chat model can.`);
  if (!found) return whole;
  // Such a model cannot follow a conversation, so it gets the question as it was rewritten to stand alone.
  return { ...whole, history: [], question: toQuery(question) === question ? found.question : question };
}

export async function preparePrompt(
  request: AnswerRequest,
  found: Candidates | undefined,
  { engine, setup, model }: Writer,
  run: Run,
): Promise<PromptParts> {
  const count = (candidates: PromptParts[]): Promise<number[]> => {
    const prompts = candidates.map((candidate) => buildPrompt(model.kind, candidate));
    return engine.countTokens(setup, prompts, { signal: run.signal });
  };
  const whole = wholePrompt(request, found, model, run);
  const budget = promptBudget(model, request.decoding?.maxTokens, whole.thinking);
  const { parts, notes } = await fitToContext(whole, budget, async (candidate) => (await count([candidate]))[0] ?? 0);
  run.note(...notes);
  const tokens = await measureContext(parts, count);
  const turnsLeftOut = whole.history.length - parts.history.length;
  run.emit({ type: 'context', context: { size: model.contextSize, tokens, turnsLeftOut } });
  return parts;
}

/** Takes out the prompt's framing, and then the markers that name no source. */
function replyFilter({ question, sources, isNumbered }: PromptParts, run: Run): TextFilter {
  const markers = new MarkerFilter(
    isNumbered ? sources.map(({ label }) => label) : [],
    [question, ...sources.map(({ text }) => text)],
    (text, drafted) => run.emit({ type: 'text', text, drafted }),
  );
  const framing = new FramingFilter(question, (text, drafted) => markers.push(text, drafted));
  return {
    push: (text, drafted) => framing.push(text, drafted),
    end() {
      framing.end();
      markers.end();
    },
  };
}

export async function compose(
  db: Database,
  { decoding = {}, learningRule, thinking, isRetry, cacheFolder }: AnswerRequest,
  parts: PromptParts,
  { engine, setup, model }: Writer,
  run: Run,
): Promise<void> {
  const { question, sources } = parts;
  const { context } = run.answer;
  const promptTokens = Object.values(context?.tokens ?? {}).reduce((sum, tokens) => sum + tokens, 0);
  const limit = replyLimit(model, promptTokens, decoding.maxTokens, parts.thinking);
  const documentIds = sources.map(({ documentId }) => documentId);
  const lesson =
    learningRule && model.draftName ? new LearnedDrafts(db).begin(setup, model, learningRule, documentIds) : undefined;
  // Without chance, a second try would repeat the first, and a model that reasons tends to go round in circles.
  const isGreedy = sources.length > 0 && !(model.kind === 'chat' && (isRetry || parts.thinking));
  const grounds = sources.length > 0 ? { question, passages: sources.map(shownText) } : undefined;
  if (decoding.speed && setup.weights.target === SERVER) run.note('Fast and Careful do not apply to a server.');
  const request = {
    ...decoding,
    setup,
    prompt: buildPrompt(model.kind, parts),
    sampling: isGreedy ? { temperature: 0, ...decoding.sampling } : decoding.sampling,
    stop: [...stopStrings(model.kind), ...(decoding.stop ?? [])],
    maxTokens: limit.tokens,
    learning: lesson?.learning,
    cacheFolder: cacheFolder && { ...cacheFolder, dropsLastTurn: sources.length > 0 || parts.thinking },
    speed: decoding.speed?.mode === 'careful' ? { ...decoding.speed, grounds } : decoding.speed,
  };

  const citations = sources.map((source) => ({ ...quotationOf(source), number: source.label }));
  if (grounds) run.emit({ type: 'sources', citations });
  const filter = grounds && replyFilter(parts, run);
  await generate(engine, request, run, { filter, lesson, fillsContext: limit.fillsContext });

  const { stats, reasoning, text } = run.answer;
  if (context && stats) run.emit({ type: 'context', context: withReply(context, stats, model.kind) });
  if (run.signal.aborted) return;
  if (thinking && !reasoning) run.note(`${model.name} answered without thinking first. Not every model can.`);
  if (!text) run.note(reasoning ? 'The model got no further than its reasoning.' : 'The model wrote nothing.');
}
