import { Ahead, loadAhead } from './ahead.ts';
import type { Answer } from './answer.ts';
import { cite } from './cite/cite.ts';
import { decline } from './gather/abstain.ts';
import { FigureChooser } from './gather/figures/chooser.ts';
import { gather } from './gather/gather.ts';
import { Surprisal } from './gather/small-models.ts';
import type { AnswererParts, Job, Tools } from './job.ts';
import { beginJob } from './job.ts';
import { Run } from './run.ts';
import type { AnswerOptions, AnswerRequest } from './types.ts';
import { checkQuestion } from './understand/question.ts';
import { understand } from './understand/understand.ts';
import { Deferral } from './write/deferral.ts';
import { write } from './write/write.ts';

/** Takes a question to a cited answer. */
export class Answerer {
  readonly #tools: Tools;
  /** Works on a question while it is typed. */
  readonly ahead: Ahead;

  constructor(parts: AnswererParts) {
    const { db, models, smallEngine, figures = new FigureChooser() } = parts;
    const surprisal = smallEngine && new Surprisal(smallEngine, models);
    this.#tools = { ...parts, figures, surprisal, deferral: new Deferral(db, models) };
    this.ahead = new Ahead(this.#tools);
  }

  async answer(request: AnswerRequest, options: AnswerOptions = {}): Promise<Answer> {
    const run = new Run(options);
    using _indexingWaits = this.#tools.search.hold();
    try {
      const asked = { ...request, question: checkQuestion(request.question) };
      await takeSteps(beginJob(this.#tools, asked, run, await this.ahead.handOver(asked)));
      return run.finish();
    } catch (error) {
      run.set({ citations: [] });
      const unfinished = run.finish();
      if (run.signal.aborted) return unfinished;
      throw error;
    }
  }
}

async function takeSteps(job: Job): Promise<void> {
  const need = understand(job);
  if (need === 'nothing') return;
  // In Fast, a smaller model may answer.
  if (need === 'passages' && job.request.decoding?.speed?.mode !== 'fast') void loadAhead(job, job.request.model);
  const found = need === 'passages' ? await gather(job) : undefined;
  if (found?.isDeclined) return decline(job.run, found.passages.length > 0);
  const written = await write(job, found);
  if (found && written) await cite(job, found, written);
}
