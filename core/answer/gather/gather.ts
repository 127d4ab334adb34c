import { CarrelError } from '../../base/errors.ts';
import { kindOfWriter } from '../../models/choice/choose-model.ts';
import { SERVER } from '../../models/choice/writer.ts';
import type { Job } from '../job.ts';
import { targetOf } from '../target.ts';
import type { Found } from './evidence.ts';
import { findEvidence } from './evidence.ts';
import { figuresNear } from './figures/chooser.ts';
import type { ChosenFigure } from './figures/evidence.ts';
import { openingPassages } from './overview.ts';
import { withReadAhead } from './read-ahead.ts';
import { toQuery } from './retrieve.ts';

/** The passages and figures that a model will read. */
export async function gather(job: Job): Promise<Found> {
  const { db, search, models, request, stages, run } = job;
  const { question, scope } = request;
  run.begin('search');
  const opening = openingPassages(db, toQuery(question), scope);
  if (opening[0]) {
    run.note(`Only the opening of ${opening[0].name} was read.`);
    return { question, passages: opening, isOpening: true, problem: 'It was trained on answers, not on summaries.' };
  }
  const reader = await kindOfWriter(models, request.model.target);
  const found = await findEvidence(search, { ...request, reader }, stages, run);
  if (found.isDeclined) return found;
  const passages = reader === 'chat' && withReadAhead(found, job.headStart?.read ?? []);
  if (passages)
    stages.report({ stage: 'ahead', ms: 0, remark: 'What the model read while you typed stays whole.' }, passages);
  return { ...found, ...(passages && { passages, isChosen: true }), figures: await chooseFigures(job, found) };
}

async function chooseFigures(
  job: Job,
  { question, searched: passages = [] }: Found,
): Promise<ChosenFigure[] | undefined> {
  const { db, figures, request, stages, run } = job;
  const pool = stages.isOn('figures') ? figuresNear(db, passages) : [];
  if (pool.length === 0) return undefined;
  const probes = stages.isOn('probe');
  const target = probes || request.model.target === SERVER ? await targetOf(job) : undefined;
  const judge = target instanceof CarrelError || !(probes || target?.model.canSee) ? undefined : target;
  const task = { question, image: request.image, pool, passages, judge };
  return stages.attempt('figures', undefined, (context) => figures.choose(task, context, run));
}
