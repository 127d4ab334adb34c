// Writes one answer in the mode that was asked for. Where that cannot be, it is exact, and a note says why.
import { CarrelError } from '../base/errors.ts';
import { seededRandom } from '../learning/random.ts';
import { rewardFeatures, rewardHead, rewardOf } from './careful/reward.ts';
import { search } from './careful/search.ts';
import { Cascade, DEFAULT_CASCADE } from './cascade/cascade.ts';
import { type DecodeJob, decode } from './decode.ts';
import type { Drafting } from './drafting.ts';
import type { ReplyJob } from './reply.ts';
import { type Constraint, constrained } from './samplers/constrained.ts';
import { createSampler } from './samplers/sampler.ts';
import type { Skipper } from './skipping/skipper.ts';
import type { Careful, Fast, GenerateRequest, Generation, LoadedModel, Sampling } from './types.ts';

export interface Assignment {
  request: GenerateRequest;
  reply: ReplyJob;
  kind: LoadedModel['kind'];
  sampling: Sampling;
  seed: number;
  treeSize: number;
  constraint?: Constraint;
  drafting: Drafting;
  skipper: Skipper;
  interlude?: DecodeJob['interlude'];
}

type Writing = () => Promise<Generation>;

const unavailable = (reason: string): CarrelError => new CarrelError('mode-unavailable', reason);

/** The tree nodes that a request's mode needs room for. */
export function nodesFor({ speed }: GenerateRequest, kind: LoadedModel['kind']): number {
  const options = speed?.mode === 'careful' ? rewardHead(kind).options : undefined;
  return options ? options.width * options.length : 0;
}

export async function writeInMode(assignment: Assignment): Promise<Generation> {
  const { speed } = assignment.request;
  const notes: string[] = [];
  let write = exact(assignment);
  try {
    if (speed && assignment.constraint) throw unavailable('JSON and tool calls are always exact.');
    if (speed) write = speed.mode === 'fast' ? await fast(assignment, speed) : careful(assignment, speed);
  } catch (error) {
    if (!(error instanceof CarrelError)) throw error;
    notes.push(`Exact was used, not ${speed?.mode === 'fast' ? 'Fast' : 'Careful'}. ${error.message}`);
  }
  const generation = await write();
  return { ...generation, notes: [...generation.notes, ...notes] };
}

function exact({ request, reply, sampling, seed, treeSize, constraint, drafting, interlude }: Assignment): Writing {
  return async () => {
    const { drafter, sampler, correction, notes } = drafting.forAnswer(request, treeSize, sampling, seed);
    const held = constraint ? constrained(sampler, constraint) : sampler;
    const generation = await decode({ ...reply, drafter, sampler: held, treeSize, interlude });
    generation.notes.push(...notes);
    const learning = correction?.stats();
    return learning
      ? { ...generation, stats: { ...generation.stats, learning }, head: correction?.save() }
      : generation;
  };
}

async function fast(assignment: Assignment, speed: Fast): Promise<Writing> {
  const { request, reply, sampling, seed, treeSize, drafting, skipper } = assignment;
  const draft = treeSize > 0 ? drafting.draft?.drafter : undefined;
  if (speed.method === 'skim' || (!speed.method && !draft)) {
    const shortcut = await skipper.skimmer(reply.target, reply.vocabulary, speed.budget).catch((error: Error) => {
      throw speed.method ? error : unavailable(`No draft model is in use. ${error.message}`);
    });
    return () => decode({ ...reply, shortcut, sampler: createSampler(sampling, seed), treeSize: 0 });
  }
  if (!draft) throw unavailable('A cascade needs a draft model, and none is in use.');
  return () => {
    const { drafter, sampler } = drafting.forAnswer(request, treeSize, sampling, seed, true);
    const { rule = DEFAULT_CASCADE.rule, alpha = DEFAULT_CASCADE.alpha } = speed;
    const shortcut = new Cascade({ rule, alpha, sampling, sampler, draftAfter: (text) => draft.logitsAfter(text) });
    return decode({ ...reply, drafter, sampler, shortcut, treeSize });
  };
}

function careful({ reply, kind, seed, treeSize, drafting }: Assignment, { grounds }: Careful): Writing {
  const draft = treeSize > 0 ? drafting.draft?.cache : undefined;
  if (!draft) throw unavailable('It needs a draft model, and none is in use.');
  if (!grounds) throw unavailable('It holds each step against passages, and this answer has none.');
  const { weights, options } = rewardHead(kind);
  const features = rewardFeatures(grounds);
  return () =>
    search({
      ...reply,
      draft,
      options,
      reward: (attempt) => rewardOf(weights, features(attempt)),
      random: seededRandom(seed),
    });
}
