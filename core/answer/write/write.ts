import { CarrelError, toFailure } from '../../base/errors.ts';
import { decline } from '../gather/abstain.ts';
import type { Found } from '../gather/evidence.ts';
import { whyNotShort } from '../gather/evidence.ts';
import { citeFigures, withFigures } from '../gather/figures/evidence.ts';
import { select } from '../gather/select.ts';
import { tableExcerptNotes } from '../gather/tables.ts';
import type { Job } from '../job.ts';
import type { Run } from '../run.ts';
import type { Writer } from '../target.ts';
import { loadWriter, targetOf } from '../target.ts';
import type { AnswerRequest } from '../types.ts';
import { compose, preparePrompt } from './compose.ts';
import { quoteAnswer } from './deferral.ts';
import type { PromptParts } from './prompt.ts';
import { quotePassages } from './quote.ts';
import { vouches } from './vouch.ts';

/** Who wrote a reply, and from what. */
export interface Written {
  writer: Writer;
  parts: PromptParts;
}

/** Gives nothing where the text is not a model's own, and so has its citations already. */
export async function write(job: Job, found?: Found): Promise<Written | undefined> {
  const { request, deferral, run } = job;
  const deferred = found && (await bySmallerModel(job, found));
  if (deferred) return deferred.written;

  const began = performance.now();
  const writer = await targetOf(job);
  if (writer instanceof CarrelError) {
    if (!found) throw writer;
    return quoteInstead(found, writer.message, run);
  }
  if (found?.isOpening && writer.model.kind !== 'chat')
    return quoteInstead(found, `${writer.model.name} cannot summarise; a chat model can.`, run);
  const written = await byModel(job, found, writer);
  if (written && found?.isChosen && !run.signal.aborted)
    deferral.record(request.model.target, performance.now() - began);
  return written;
}

async function byModel(
  { db, request, stages, run }: Job,
  found: Found | undefined,
  writer: Writer,
): Promise<Written | undefined> {
  const parts = await run.wait(preparePrompt(request, found, writer, run));
  // A chat model says for itself when it finds nothing. Any other would pick something.
  if (found?.isDoubtful && writer.model.kind !== 'chat' && !(await run.wait(vouches(writer, parts, run))))
    return void decline(run, true);
  if (found && !found.isChosen && !found.isOpening) stages.report({ stage: 'rule', ms: 0 }, parts.sources);
  run.note(...tableExcerptNotes(db, parts.sources));
  run.set(citeFigures(parts.sources, found?.figures));
  await compose(db, request, parts, writer, run);
  return { writer, parts };
}

function whyOnlyTarget(
  { image, system, thinking }: AnswerRequest,
  { problem, question, figures }: Found,
): string | undefined {
  const instructed =
    system?.trim() || thinking ? 'Only the target follows a system prompt, or thinks first.' : undefined;
  const viewing = image || figures?.some((figure) => figure.image) ? 'Only the target can see.' : undefined;
  return problem ?? whyNotShort(question) ?? instructed ?? viewing;
}

/** Nothing where the router leaves the question to the target, or where its choice fails. */
async function bySmallerModel(job: Job, found: Found): Promise<{ written?: Written } | undefined> {
  const { smallEngine, deferral, request, stages, run } = job;
  if (request.decoding?.speed?.mode !== 'fast' || !smallEngine || found.isDoubtful) return undefined;
  const readable = withFigures(found.readable ?? [], found.figures);
  const choice = await stages.attempt('route', whyOnlyTarget(request, found), (context) =>
    deferral.choose(request.model.target, readable, context),
  );
  if (!choice) return undefined;
  const began = performance.now();
  try {
    run.begin('load');
    let written: Written | undefined;
    if (choice.who === 'reader') {
      const quoted = await run.wait(quoteAnswer(smallEngine, choice.path, found.question, readable, run.signal));
      run.set({ ...quoted, ...citeFigures(readable, found.figures) });
    } else {
      const writer = await run.wait(loadWriter(smallEngine, { weights: { target: choice.path } }, run));
      const exact = { ...request, decoding: { ...request.decoding, speed: undefined } };
      written = await byModel({ ...job, request: exact }, found, writer);
    }
    deferral.record(choice.id, performance.now() - began);
    run.set({ answeredBy: choice.who });
    return { written };
  } catch (error) {
    run.signal.throwIfAborted();
    run.note(`The target answered, because the ${choice.who} failed. ${toFailure(error).message}`);
    run.set({ text: '', draftedRanges: [], stats: undefined, figures: undefined });
    return undefined;
  }
}

function quoteInstead({ passages, question, figures, isDoubtful }: Found, reason: string, run: Run): undefined {
  if (isDoubtful) return void decline(run, true);
  run.note(`Passages are quoted instead of an answer. ${reason}`);
  const quoted = withFigures(select(passages, 'quotes'), figures);
  run.set({ ...quotePassages(quoted, question), ...citeFigures(quoted, figures), model: undefined });
}
