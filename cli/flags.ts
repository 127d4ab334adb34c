import { type Command, InvalidArgumentError, Option } from 'commander';
import { STAGE_NAMES } from '../core/answer/stages/types.ts';
import type { Decoding } from '../core/answer/types.ts';
import { parseSize } from '../core/base/size.ts';
import { withoutUnset } from '../core/base/unset.ts';
import { CASCADE_RULES } from '../core/engine/cascade/rules.ts';
import { listOptions } from '../core/engine/drafters/list-drafter.ts';
import type { ListOptions, Sampling, Wishes } from '../core/engine/types.ts';
import type { ModelChoice } from '../core/models/choice/choose-model.ts';
import { draftNeed, type SpeedChoices, speedOf } from '../core/models/choice/speed.ts';

export interface JsonFlag {
  json?: boolean;
}

/** Each overrides one of the planner's choices. */
export interface EngineFlags extends JsonFlag, Pick<Wishes, 'treeSize' | 'device' | 'promptBatch' | 'cacheType'> {
  draft?: string;
  memory?: number;
  gpuMemory?: number;
  context?: number;
}

/** What `ask` and `generate` share. */
export interface GenerationFlags extends EngineFlags, Partial<Sampling>, SpeedChoices {
  model?: string;
  coupling?: ListOptions['form'];
  seed?: number;
  maxTokens?: number;
  stop?: string[];
}

function parser(what: string, accepts: (value: number) => boolean): (text: string) => number {
  return (text) => {
    if (text.trim() && accepts(Number(text))) return Number(text);
    throw new InvalidArgumentError(`It must be ${what}.`);
  };
}

export function integer(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  return parser(`a whole number ${range}`, (value) => Number.isInteger(value) && value >= min && value <= max);
}

const between = (min: number, max: number) =>
  parser(`a number from ${min} to ${max}`, (value) => value >= min && value <= max);

const positiveUpTo = (max: number) => parser(`a number above 0, at most ${max}`, (value) => value > 0 && value <= max);

function addStop(text: string, earlier: string[] = []): string[] {
  if (!text) throw new InvalidArgumentError('It must not be empty.');
  return [...earlier, text];
}

export function stageList(text: string, earlier: string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.every((name) => STAGE_NAMES.some((known) => known === name))) return [...earlier, ...names];
  throw new InvalidArgumentError(`The stages are ${STAGE_NAMES.join(', ')}.`);
}

export function addEngineFlags(command: Command): Command {
  return command
    .optionsGroup('Engine:')
    .option(
      '--draft <model>',
      'auto, none, lookup (from the prompt), self (a 4-bit copy), skip (fewer layers), or a model',
    )
    .option('--tree-size <n>', 'draft tokens for every pass, in place of a size chosen for each', integer(0, 1024))
    .option('--memory <size>', "RAM for the target's weights, such as 200MB; the rest streams from disk", parseSize)
    .option('--gpu-memory <size>', 'VRAM for everything', parseSize)
    .addOption(
      new Option('--device <device>', 'gpu sends it the layers that do not fit; split leaves them to the CPU').choices([
        'cpu',
        'gpu',
        'split',
      ]),
    )
    .option('--context <n>', 'tokens of prompt and reply together', integer(64))
    .option('--prompt-batch <n>', 'prompt tokens for each pass of the target', integer(16, 16384))
    .addOption(
      new Option('--cache-type <type>', 'q8_0 about halves the KV cache').choices(['f32', 'f16', 'q8_0', 'q4_0']),
    );
}

export function addGenerationFlags(command: Command): Command {
  return addEngineFlags(command)
    .addOption(
      new Option('--speed <mode>', 'fast and careful change the text')
        .choices(['exact', 'fast', 'careful'])
        .default('exact'),
    )
    .addOption(
      new Option('--fast-method <method>', 'default: a cascade if there is a draft model').choices(['cascade', 'skim']),
    )
    .addOption(new Option('--cascade-rule <rule>', 'where the draft may stand').choices(CASCADE_RULES))
    .option('--cascade-alpha <x>', 'how far a cascade trusts the draft', between(0, 1))
    .option('--skim-budget <x>', 'the perplexity that skimming may add, such as 0.05', between(0, 1))
    .addOption(
      new Option('--coupling <form>', 'four coupled drafts in place of a tree; strong keeps the text').choices([
        'strong',
        'conditional',
      ]),
    )
    .optionsGroup('Sampling:')
    .option('--max-tokens <n>', 'longest reply', integer(1))
    .option('--stop <text>', 'end the reply before this text; repeatable', addStop)
    .option('--seed <n>', 'the same seed gives the same text', integer(0))
    .option('--temperature <t>', '0 always takes the likeliest token', between(0, 5))
    .option('--top-k <n>', 'keep the n likeliest tokens; 0 keeps all', integer(0))
    .option('--top-p <p>', 'keep the likeliest tokens up to this total probability', positiveUpTo(1))
    .option('--min-p <p>', 'drop tokens below this share of the highest probability', between(0, 1))
    .option('--repeat-penalty <x>', '1 is off', positiveUpTo(10))
    .option('--presence-penalty <x>', '0 is off', between(-2, 2))
    .option('--frequency-penalty <x>', '0 is off', between(-2, 2))
    .option('--penalty-window <n>', 'recent tokens that the penalties look at', integer(0));
}

export function decodingOf(flags: GenerationFlags): Decoding {
  const { temperature, topK, topP, minP, repeatPenalty, presencePenalty, frequencyPenalty, penaltyWindow } = flags;
  const { seed, maxTokens, stop, coupling } = flags;
  const penalties = { repeatPenalty, presencePenalty, frequencyPenalty, penaltyWindow };
  return {
    sampling: withoutUnset({ temperature, topK, topP, minP, ...penalties }),
    ...withoutUnset({ seed, maxTokens, stop, speed: speedOf(flags), list: coupling && listOptions(coupling) }),
  };
}

export function wishesOf(flags: EngineFlags): Wishes {
  const { memory: memoryBytes, gpuMemory: gpuMemoryBytes, context: contextSize } = flags;
  const { treeSize, device, promptBatch, cacheType } = flags;
  return withoutUnset({ memoryBytes, gpuMemoryBytes, contextSize, treeSize, device, promptBatch, cacheType });
}

/** For a command that does not read the app's settings. */
export function choiceOf(target: string, flags: EngineFlags & SpeedChoices): ModelChoice {
  const { draft = 'auto' } = flags;
  return { ...wishesOf(flags), ...draftNeed(speedOf(flags)), target, draft, draftRequired: draft !== 'auto' };
}
