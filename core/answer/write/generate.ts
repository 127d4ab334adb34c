import { toFailure } from '../../base/errors.ts';
import type { EngineEvent, GenerateRequest, Generation } from '../../engine/types.ts';
import type { Lesson } from '../../models/choice/learned-drafts.ts';
import type { TextWriter } from '../../models/choice/writer.ts';
import type { Run } from '../run.ts';
import { ReplyStream } from './reply-stream.ts';

/** How long a stopped answer waits for the engine's own statistics. One pass over a streamed model can take seconds. */
const STOP_GRACE_MS = 150;

const CUT_SHORT: Partial<Record<Generation['finish'], string>> = {
  'max-tokens': 'The answer was cut at the limit on its length.',
  'context-full': "The answer was cut because the model's context is full.",
};

export interface TextFilter {
  push(text: string, drafted: boolean): void;
  end(): void;
}

interface Options {
  /** For a reply from sources. */
  filter?: TextFilter;
  lesson?: Lesson;
  /** The limit on the length is the room that the context has left. */
  fillsContext: boolean;
}

/** Streams the model's reasoning and text into the run. */
export async function generate(
  engine: Pick<TextWriter, 'generate'>,
  request: GenerateRequest,
  run: Run,
  { filter, lesson, fillsContext }: Options,
): Promise<void> {
  const reply = new ReplyStream({
    reasoning: (text) => run.emit({ type: 'reasoning', text }),
    text: (text, drafted) => (filter ? filter.push(text, drafted) : run.emit({ type: 'text', text, drafted })),
  });
  const onEvent = (event: EngineEvent): void => {
    if (event.type === 'text') reply.push(event.text, event.drafted);
    else run.emit(event);
    if (event.type === 'prompt' && event.done === event.total) run.begin('decode');
  };
  run.begin('prompt');
  try {
    const work = engine.generate(request, { signal: run.signal, onEvent });
    const generation = await run.wait(work, STOP_GRACE_MS);
    const { stats, notes, finish } = generation;
    run.set({ stats });
    run.note(...notes);
    const cut = CUT_SHORT[finish === 'max-tokens' && fillsContext ? 'context-full' : finish];
    if (cut) {
      run.note(cut);
      run.set({ isCut: true });
    }
    keep(lesson, generation, run);
  } catch (error) {
    if (!run.signal.aborted) throw error;
  } finally {
    reply.end();
    filter?.end();
  }
}

/** A full disk must not cost the answer. */
function keep(lesson: Lesson | undefined, generation: Generation, run: Run): void {
  try {
    lesson?.keep(generation);
  } catch (error) {
    run.note(`What the draft learned was not saved. ${toFailure(error).message}`);
  }
}
