// Decides, once a reply is written, whether it is shown. The less a model can judge for itself, the more code does.

import { type Found, whyNotShort } from '../gather/evidence.ts';
import type { Job } from '../job.ts';
import { echoesInstructions } from '../write/prompt.ts';
import { vouches } from '../write/vouch.ts';
import type { Written } from '../write/write.ts';
import { hasSupport, opensWithRefusal, type Reply, seemsRight } from './verdict.ts';

export async function stands(
  { request, stages, run }: Job,
  found: Found,
  { parts, writer }: Written,
  reply: Reply,
): Promise<boolean> {
  const isInsisted = request.insist === 'answer';
  // A model that cites for itself may lack one part of an answer and still give the other.
  if (opensWithRefusal(reply) && !((parts.isNumbered || isInsisted) && hasSupport(reply))) return false;
  if (!parts.isNumbered && echoesInstructions(reply.text)) return false;
  if (isInsisted || found.isOpening || writer.model.kind !== 'chat') return true;

  const isFitted = !parts.isNumbered && !found.problem && !whyNotShort(found.question);
  const verdict = await stages.attempt('abstain', undefined, async (context) => {
    const reading = { sources: parts.sources, isFew: found.isFew === true };
    const isGrounded = isFitted
      ? await seemsRight(reply, reading, request.caution ?? 'normal', context)
      : hasSupport(reply) || (await vouches(writer, parts, run));
    context.remark(
      isGrounded ? 'The passages seem to hold the answer.' : 'The passages do not seem to hold the answer.',
    );
    return isGrounded;
  });
  return verdict ?? true;
}
