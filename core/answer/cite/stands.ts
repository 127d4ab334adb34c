// Decides, once a reply is written, whether it is shown. The less a model can judge for itself, the more code does.

import { type Found, whyNotShort } from '../gather/evidence.ts';
import type { Job } from '../job.ts';
import type { Run } from '../run.ts';
import { buildPrompt, echoesInstructions } from '../write/prompt.ts';
import type { Written } from '../write/write.ts';
import { hasSupport, opensWithRefusal, type Reply, seemsRight } from './verdict.ts';

const ASKING = 'Does the text above contain the answer to this question? Reply Yes or No.';
const LABELS = [
  ['Yes', 'yes'],
  ['No', 'no'],
];
/** The log-odds of a yes that count as one. A small chat model leans towards no. */
const LEAST_YES = { chat: -1, 'text-to-text': 0, completion: Infinity };

/** It takes one short pass, since the passages are still in the cache. A server may be unable to tell. */
async function vouches({ parts, writer: { engine, setup, model } }: Written, { signal }: Run): Promise<boolean> {
  const prompt = buildPrompt(model.kind, { ...parts, thinking: false, question: `${parts.question}\n${ASKING}` });
  try {
    const [yes = 0, no = 0] = await engine.weigh(setup, prompt, LABELS, { signal });
    return yes - no > LEAST_YES[model.kind];
  } catch {
    signal.throwIfAborted();
    return false;
  }
}

export async function stands(
  { request, stages, run }: Job,
  found: Found,
  written: Written,
  reply: Reply,
): Promise<boolean> {
  const { parts, writer } = written;
  const isChat = writer.model.kind === 'chat';
  const isInsisted = request.insist === 'answer';
  // A model that cites for itself may lack one part of an answer and still give the other.
  if (opensWithRefusal(reply) && !((parts.isNumbered || isInsisted) && hasSupport(reply))) return false;
  if (!parts.isNumbered && echoesInstructions(reply.text)) return false;
  if (isInsisted || found.isOpening || !(isChat || found.isDoubtful)) return true;

  const isFitted = isChat && !parts.isNumbered && !found.problem && !whyNotShort(found.question);
  const verdict = await stages.attempt('abstain', undefined, async (context) => {
    const reading = { sources: parts.sources, isFew: found.isFew === true };
    const isGrounded = isFitted
      ? await seemsRight(reply, reading, request.caution ?? 'normal', context)
      : (isChat && hasSupport(reply)) || (await vouches(written, run));
    context.remark(
      isGrounded ? 'The passages seem to hold the answer.' : 'The passages do not seem to hold the answer.',
    );
    return isGrounded;
  });
  return verdict ?? true;
}
