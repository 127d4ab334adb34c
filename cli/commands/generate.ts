import { CarrelError } from '../../core/base/errors.ts';
import type { EngineEvent, Grounds, Prompt } from '../../core/engine/types.ts';
import { requireModel } from '../../core/models/choice/choose-model.ts';
import { choiceOf, decodingOf, type GenerationFlags } from '../flags.ts';
import { announce, installWriters } from '../install.ts';
import { showRepacking } from '../plan-text.ts';
import { readText } from '../questions.ts';
import { describeStats, notice, print, printJson, status, write } from '../terminal.ts';
import { withRuntime } from '../with-core.ts';

type GenerateFlags = GenerationFlags & { model: string; promptFile: string; raw?: boolean };

/** The last line asks, and all before it is what an answer should rest on. */
function groundsIn(prompt: string): Grounds {
  const lines = prompt.trim().split('\n');
  return { question: lines.pop() ?? '', passages: lines };
}

export async function generate(flags: GenerateFlags): Promise<void> {
  const { json } = flags;
  const text = await readText(flags.promptFile);
  if (!text) throw new CarrelError('empty-prompt', `The prompt in ${flags.promptFile} is empty.`);
  const prompt: Prompt = flags.raw ? { raw: text } : { turns: [{ role: 'user', text }] };

  await withRuntime(async (context) => {
    const { engine, signal } = context;
    const choice = choiceOf(flags.model, flags);
    await installWriters(context, choice);
    await announce(context, choice);
    const chosen = await requireModel(context.models, choice);

    status('Loading the model…');
    const model = await engine.load(chosen.setup, { signal, onEvent: showRepacking });
    const onEvent = (event: EngineEvent): void => {
      if (event.type === 'prompt') status(`Reading: ${event.done} of ${event.total} tokens`);
      if (event.type === 'text' && !json) write(event.text);
    };
    const request = { ...decodingOf(flags), setup: chosen.setup, prompt };
    if (request.speed?.mode === 'careful') request.speed.grounds = groundsIn(text);
    const result = await engine.generate(request, { signal, onEvent });
    const notes = [...new Set([...chosen.notes, ...model.notes, ...result.notes])];
    if (json) printJson({ ...result, notes });
    else {
      print();
      for (const line of [...notes, describeStats(result.stats)]) notice(line);
    }
  });
}
