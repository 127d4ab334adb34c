import type { Run } from '../run.ts';
import type { Writer } from '../target.ts';
import { buildPrompt, type PromptParts } from './prompt.ts';

const ASKING = 'Does the text above contain the answer to this question? Reply Yes or No.';
const LABELS = [
  ['Yes', 'yes'],
  ['No', 'no'],
];
/** The log-odds of a yes that count as one. A small chat model leans towards no. */
const LEAST_YES = { chat: -1, 'text-to-text': 0, completion: Infinity };

/** Whether the model says that the passages hold the answer. It takes one pass. A server may be unable to tell. */
export async function vouches({ engine, setup, model }: Writer, parts: PromptParts, { signal }: Run): Promise<boolean> {
  const prompt = buildPrompt(model.kind, { ...parts, thinking: false, question: `${parts.question}\n${ASKING}` });
  try {
    const [yes = 0, no = 0] = await engine.weigh(setup, prompt, LABELS, { signal });
    return yes - no > LEAST_YES[model.kind];
  } catch {
    signal.throwIfAborted();
    return false;
  }
}
