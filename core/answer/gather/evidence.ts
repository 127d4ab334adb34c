// From a question to the evidence that a model reads: search and rerank, abstain, search again, select, order, compress.
import type { WriterModel } from '../../models/choice/writer.ts';
import type { Search } from '../../search/search.ts';
import { isForeign } from '../../text/language.ts';
import type { Run } from '../run.ts';
import { matchesReranker, PROBE } from '../stages/heads.ts';
import type { StageRunner } from '../stages/runner.ts';
import type { AnswerRequest, Evidence } from '../types.ts';
import { shouldAbstain } from './abstain.ts';
import { compressConcepts } from './concepts/concepts.ts';
import { gateDeclines, SCORES_READ } from './gate.ts';
import { orderSentences } from './order-sentences.ts';
import { pickPassages } from './pick-passages.ts';
import { pruneSentences } from './prune-sentences.ts';
import { rerank } from './rerank.ts';
import { type Candidates, retrieve, toQuery } from './retrieve.ts';
import { afterSearching, MOST_SEARCHES, searchAgain, wantsSearch } from './search-policy.ts';
import { select } from './select.ts';

const BROAD =
  /\b(?:summar\w+|overview|explain|describe|list|compare|differences?|steps|instructions|write|translate|tell me|all|every|how (?:to|do|does|can|should)|what (?:are|does .* say))\b|^why\b/i;
const LONGEST_NARROW_QUESTION = 400;

const NOT_ENGLISH = 'It was made for English, and this is another language.';
const NOT_SHORT = 'It was trained on short answers, and this question asks for more.';

export interface Found extends Candidates {
  isDeclined?: boolean;
  /** Search had too few passages to choose from for their scores to tell that it failed. */
  isFew?: boolean;
  /** The scores are low, so the model will be asked whether the passages hold an answer. */
  isDoubtful?: boolean;
  /** Why the trained heads cannot judge this evidence. */
  problem?: string;
  /** The passages in whole sentences, before concept compression. */
  readable?: Evidence[];
  /** All that search found. */
  searched?: Evidence[];
}

export function whyNotShort(question: string): string | undefined {
  return BROAD.test(question) || question.length > LONGEST_NARROW_QUESTION ? NOT_SHORT : undefined;
}

async function whyHeadsFail(
  search: Search,
  { question, passages }: Candidates,
  { context }: StageRunner,
): Promise<string | undefined> {
  const [best] = passages;
  if (!best) return 'Nothing was found.';
  if (isForeign(question) || isForeign(best.text)) return NOT_ENGLISH;
  if (best.relevance === undefined) return 'It needs the reranker.';
  const logits = await search.probe(PROBE.query, PROBE.texts).catch(() => []);
  return matchesReranker(context.heads, logits)
    ? undefined
    : 'It was trained with another reranker than the one installed.';
}

type Inquiry = Pick<AnswerRequest, 'question' | 'history' | 'scope' | 'caution' | 'insist'> & {
  /** Who will read the passages. Without one, they are only quoted. */
  reader?: WriterModel['kind'];
};

export async function findEvidence(search: Search, request: Inquiry, stages: StageRunner, run: Run): Promise<Found> {
  const began = performance.now();
  const retrieved = await run.wait(retrieve(search, request, run));
  run.begin('rerank');
  const found = await run.wait(rerank(search, request.question, retrieved, run, stages.context.relevanceOf));
  const { question } = found;
  if (question !== toQuery(request.question)) {
    run.note(`Read as a follow-up: “${question}”`);
    run.set({ searchedFor: question });
  }
  stages.context.question = question;
  const problem = await run.wait(whyHeadsFail(search, found, stages));
  stages.report({ stage: 'search', ms: performance.now() - began }, found.passages);

  if (found.passages.length === 0) return { ...found, problem, isDeclined: true };
  const isFew = found.passages.length < SCORES_READ;
  const isDoubtful = request.insist !== 'answer' && (await isWeak(found, problem, request, stages));
  const canJudge = request.reader === 'chat' || (request.reader === 'text-to-text' && stages.isOn('abstain'));
  if (isDoubtful && !(isFew && canJudge)) return { ...found, isDeclined: true };
  const passages = await stages.apply('search-again', found.passages, problem, async (first, { heads, remark }) => {
    let [all, searches] = [first, 1];
    for (; searches < MOST_SEARCHES && wantsSearch(heads.search, afterSearching(searches, question, all)); searches++) {
      all = await searchAgain(search, question, all, searches, { scope: request.scope, signal: run.signal });
    }
    remark(
      searches === 1
        ? 'One search seemed enough.'
        : `Searched ${searches} times, following up names in the best passages.`,
    );
    return all;
  });
  return { ...(await narrow({ ...found, passages }, problem, stages)), problem, isFew, isDoubtful, searched: passages };
}

/** The plain rule decides where the gate is off or stands aside, and for a chat model, which judges better by reading. */
async function isWeak(
  found: Candidates,
  problem: string | undefined,
  { caution = 'normal', reader }: Inquiry,
  stages: StageRunner,
): Promise<boolean> {
  if (reader === 'chat') return shouldAbstain(found);
  const verdict = await stages.attempt('abstain', problem, async ({ heads, remark }) => {
    const isLow = gateDeclines(heads.gate, found.question, found.passages, caution);
    remark(isLow ? 'The scores are too low for an answer.' : 'The scores are high enough.');
    return isLow;
  });
  return verdict ?? shouldAbstain(found);
}

async function narrow(found: Candidates, problem: string | undefined, stages: StageRunner): Promise<Found> {
  const excuse = problem ?? whyNotShort(found.question);
  const picked = await stages.apply(
    'select',
    found.passages,
    excuse ?? (found.passages.length === 1 ? 'There is only one passage.' : undefined),
    pickPassages,
  );
  const start = picked === found.passages ? select(picked, 'chat') : picked;
  const ordered = await stages.apply('order', start, excuse, orderSentences);
  const readable = await stages.apply('prune', ordered, excuse, pruneSentences);
  const passages = await stages.apply(
    'concepts',
    readable,
    problem === NOT_ENGLISH ? problem : undefined,
    compressConcepts,
  );
  const isChosen = picked !== found.passages || passages !== start;
  return { ...found, passages: isChosen ? passages : found.passages, readable, isChosen };
}
