import type { EngineSetup, Plan } from '../../core/engine/types.ts';
import { requireModel } from '../../core/models/choice/choose-model.ts';
import { choiceOf, type EngineFlags } from '../flags.ts';
import { installWriters } from '../install.ts';
import { printPlan, showRepacking } from '../plan-text.ts';
import { print, printJson, status } from '../terminal.ts';
import { type RuntimeContext, withRuntime } from '../with-core.ts';

function showPlan(
  id: string,
  flags: EngineFlags,
  make: (context: RuntimeContext, setup: EngineSetup) => Promise<Plan>,
): Promise<void> {
  return withRuntime(async (context) => {
    const choice = choiceOf(id, flags);
    await installWriters(context, choice);
    const { setup, notes } = await requireModel(context.models, choice);
    status('Planning…');
    const made = await make(context, setup);
    (flags.json ? printJson : printPlan)({ ...made, notes: [...notes, ...made.notes] });
  });
}

export function plan(id: string, flags: EngineFlags & { measure?: boolean }): Promise<void> {
  return showPlan(id, flags, ({ engine, signal }, setup) =>
    engine.plan(setup, { signal, measureAgain: flags.measure }),
  );
}

export function repack(id: string, flags: EngineFlags & { remove?: boolean }): Promise<void> {
  if (!flags.remove) {
    return showPlan(id, flags, ({ engine, signal }, setup) => engine.repack(setup, { signal, onEvent: showRepacking }));
  }
  return withRuntime(async ({ engine, models }) => {
    // A model file that is gone cannot be located, and its side file is still filed under its path.
    const path = await models.locate(id).catch(() => undefined);
    const removed = await engine.removeSideFile(path ?? id);
    if (flags.json) printJson({ removed });
    else print(removed ? `Removed the side file of ${id}.` : `${id} has no side file.`);
  });
}
