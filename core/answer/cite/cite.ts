import { plural } from '../../text/words.ts';
import { decline } from '../gather/abstain.ts';
import type { Found } from '../gather/evidence.ts';
import type { Job } from '../job.ts';
import { respell } from '../write/respell.ts';
import type { Written } from '../write/write.ts';
import { unsupportedRanges } from './check.ts';
import { withCitations } from './citations.ts';
import { stands } from './stands.ts';

/** Ties each sentence of the reply to its source, checks that, and declines a reply that nothing supports. */
export async function cite(job: Job, found: Found, written: Written): Promise<void> {
  const { request, stages, run } = job;
  const { sources } = written.parts;
  const passages = sources.map(({ text }) => text);
  const spelt = written.writer.model.kind === 'text-to-text' ? respell(run.answer, passages) : run.answer;
  const cited = withCitations(spelt, sources, found.question);
  run.set(cited);
  if (!cited.text || run.signal.aborted) return;

  // A stop during either check keeps the answer.
  const unsupported = await stages
    .attempt('check', found.problem, (context) => unsupportedRanges(cited, sources, context))
    .catch(() => undefined);
  const reply = { ...cited, ...(unsupported?.length && { unsupportedRanges: unsupported }) };
  if (!(await stands(job, found, written, reply).catch(() => true))) return decline(run, request.insist !== 'answer');
  run.set(reply);
  if (cited.citations.length === 0) run.note('No passage was found that supports this answer.');
  else if (unsupported?.length)
    run.note(`The cited passages do not seem to bear out ${plural(unsupported.length, 'sentence')}.`);
}
