import type {
  EngineEvent,
  EngineSetup,
  GenerateRequest,
  Generation,
  LoadedModel,
  Prompt,
  ReadAhead,
} from '../../engine/types.ts';

/** The target that stands for the user's own server. */
export const SERVER = 'server';

export type WriterModel = Pick<
  LoadedModel,
  'name' | 'kind' | 'contextSize' | 'canThink' | 'callSyntax' | 'draftName' | 'notes'
> & {
  canSee?: boolean;
  /** Not every server tells. */
  parameters?: number;
};

export interface CallOptions {
  signal?: AbortSignal;
  onEvent?(event: EngineEvent): void;
}

/** Whatever writes text: the engine, or a server. */
export interface TextWriter {
  load(setup: EngineSetup, options?: Pick<CallOptions, 'signal'>): Promise<WriterModel>;
  countTokens(setup: EngineSetup, prompts: Prompt[], options?: Pick<CallOptions, 'signal'>): Promise<number[]>;
  /** Each label's logit as the opening of the reply, up to a constant. A label is a list of its spellings. */
  weigh(
    setup: EngineSetup,
    prompt: Prompt,
    labels: string[][],
    options?: Pick<CallOptions, 'signal'>,
  ): Promise<number[]>;
  generate(request: GenerateRequest, options?: CallOptions): Promise<Generation>;
  /** These two are work in advance, which a server is never asked for. */
  loadAhead?(setup: EngineSetup): Promise<void>;
  readAhead?(request: ReadAhead, options?: Pick<CallOptions, 'signal'>): Promise<void>;
}

/** Passes each call to the writer that its target names. */
export function eitherWriter(engine: TextWriter, server: TextWriter): TextWriter {
  const of = ({ weights }: EngineSetup): TextWriter => (weights.target === SERVER ? server : engine);
  return {
    load: (setup, options) => of(setup).load(setup, options),
    countTokens: (setup, prompts, options) => of(setup).countTokens(setup, prompts, options),
    weigh: (setup, prompt, labels, options) => of(setup).weigh(setup, prompt, labels, options),
    generate: (request, options) => of(request.setup).generate(request, options),
    loadAhead: async (setup) => of(setup).loadAhead?.(setup),
    readAhead: async (request, options) => of(request.setup).readAhead?.(request, options),
  };
}
