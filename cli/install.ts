// Running a command is the user's request for the models that it needs.

import { toFailure } from '../core/base/errors.ts';
import { addonProblem } from '../core/engine/addon.ts';
import type { ModelChoice } from '../core/models/choice/choose-model.ts';
import { DRAFT_MODES, requireModel } from '../core/models/choice/choose-model.ts';
import { SERVER } from '../core/models/choice/writer.ts';
import { embedderState, isOneModel } from '../core/search/embedder-state.ts';
import { describeSpeed } from './plan-text.ts';
import { notice } from './terminal.ts';
import { type RuntimeContext, type WorkspaceContext, withRuntime, withWorkspace } from './with-core.ts';

/** How long a question waits for vectors that are missing. */
const CATCH_UP_MS = 30_000;

/** Downloads the model unless it is installed. */
export async function install({ models, signal }: RuntimeContext, id: string): Promise<void> {
  if (id !== SERVER) await models.get(id, { signal });
}

/** The saved token lies in the library, which is opened only if the hub refuses to answer without it. */
export async function withSavedToken<Result>(work: (context: RuntimeContext) => Promise<Result>): Promise<Result> {
  try {
    return await withRuntime(work);
  } catch (refusal) {
    if (toFailure(refusal).code !== 'download-denied') throw refusal;
    return withWorkspace((context) =>
      context.hubToken.source() === 'saved' ? work(context) : Promise.reject(refusal),
    ).catch((error) => Promise.reject(toFailure(error).code === 'locked' ? refusal : error));
  }
}

/** For a model that the command can do without. */
export function tryInstall(context: RuntimeContext, id: string, consequence: string): Promise<boolean> {
  return orDoWithout(context, consequence, () => install(context, id));
}

export async function orDoWithout(
  context: RuntimeContext,
  consequence: string,
  work: () => Promise<unknown>,
): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    context.signal.throwIfAborted();
    notice(`${consequence} ${toFailure(error).message}`);
    return false;
  }
}

export async function installEmbedder(context: WorkspaceContext): Promise<boolean> {
  const { model } = embedderState(context.store.db);
  return isOneModel(model) || tryInstall(context, model, 'Using keyword search only.');
}

export async function installWriters(context: RuntimeContext, { target, draft }: ModelChoice): Promise<void> {
  await install(context, target);
  if (!DRAFT_MODES.includes(draft)) await install(context, draft);
}

/** Checks the models, and says what speed to expect before one that has to stream is loaded. */
export async function announce({ models, engine, signal }: RuntimeContext, choice: ModelChoice): Promise<void> {
  const { setup } = await requireModel(models, choice);
  if (setup.weights.target === SERVER || addonProblem()) return;
  const plan = await engine.plan(setup, { signal });
  if (plan.diskBytesPerSecond) notice(`Streaming from disk. Expect ${describeSpeed(plan)}.`);
}

/** Gets the search models, and gives vectors to documents that were added without them. False if a download failed. */
export async function prepareSearch(context: WorkspaceContext): Promise<boolean> {
  const { library, signal } = context;
  const statuses = new Set(library.list().map(({ status }) => status));
  if (statuses.size === 0) {
    notice('The library is empty. Add documents with: carrel add PATH');
    return false;
  }
  if (!(await installEmbedder(context))) return false;
  // Waiting files may belong to an open app, which is then at work already.
  if (statuses.has('indexing') && !statuses.has('queued') && !statuses.has('reading')) {
    const patience = AbortSignal.timeout(CATCH_UP_MS);
    await library.finishIndexing(AbortSignal.any([signal, patience]));
    if (patience.aborted) notice('Some documents are found by keyword only. Finish them with: carrel resume');
  }
  return (
    isOneModel(embedderState(context.store.db).model) || tryInstall(context, 'reranker', 'Passages are not reranked.')
  );
}
