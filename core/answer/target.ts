import { CarrelError } from '../base/errors.ts';
import { addonProblem } from '../engine/addon.ts';
import { draftFileOf, withoutDraft } from '../engine/setup.ts';
import type { EngineSetup } from '../engine/types.ts';
import { chooseModel, withoutDraftNote } from '../models/choice/choose-model.ts';
import type { TextWriter, WriterModel } from '../models/choice/writer.ts';
import { SERVER } from '../models/choice/writer.ts';
import type { Job } from './job.ts';
import type { Run } from './run.ts';

export interface Writer {
  engine: TextWriter;
  setup: EngineSetup;
  model: WriterModel;
}

export async function loadWriter(engine: TextWriter, setup: EngineSetup, run: Run): Promise<Writer> {
  const model = await engine.load(setup, { signal: run.signal });
  run.note(...model.notes);
  run.set({ model: { name: model.name, draftName: model.draftName } });
  return { engine, setup, model };
}

/** Returns, rather than throws, a cause for which no model can run yet: documents can still be quoted. */
export function targetOf(job: Job): Promise<Writer | CarrelError> {
  job.target ??= job.run.wait(loadTarget(job));
  return job.target;
}

async function loadTarget({ engine, models, request: { model: choice }, run }: Job): Promise<Writer | CarrelError> {
  run.begin('load');
  const { setup, notes } = await chooseModel(models, choice);
  if (!setup) return new CarrelError('model-missing', `The model ${choice.target} is not installed.`);
  const problem = choice.target !== SERVER && addonProblem();
  if (problem) return new CarrelError(problem.code, problem.message);
  run.note(...notes);
  return loadWriter(engine, setup, run).catch(async (error: unknown) => {
    if (!draftFileOf(setup) || choice.draftRequired || run.signal.aborted) throw error;
    run.note(withoutDraftNote(error));
    return loadWriter(engine, withoutDraft(setup), run);
  });
}
