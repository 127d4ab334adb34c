import type { ModelFile } from '../../gguf/inspect.ts';
import type { NativeFacts, NativeModel } from '../addon.ts';
import type { Vocabulary } from '../decode.ts';
import { THINK_CLOSE, THINK_OPEN } from '../reasoning.ts';
import { asPlainTurns, PLAIN_CALLS } from '../tools/tool-turns.ts';
import { sharedPrefix } from '../tree-model.ts';
import type { CallSyntax, LoadedModel, Prompt } from '../types.ts';
import { ChatTemplate, opensReasoning, plainTranscript } from './chat-template.ts';

type Chat = Exclude<Prompt, { raw: string }>;

/** A Unicode non-character. Text is tokenised apart on either side of it, so no token can span it. */
const SEAM = '\uFDD0';
const SPACE = 0x20;
const TAG = /<[^<>\s]{2,40}>|\[\/?[A-Z_]{2,40}\]/g;

/** Turns prompts into tokens, and tokens into bytes. */
export class Tokenizer {
  readonly kind: LoadedModel['kind'];
  readonly canThink: boolean;
  readonly callSyntax: CallSyntax;
  readonly #native: NativeModel;
  readonly #facts: NativeFacts;
  readonly #template?: ChatTemplate;
  /** The template's tags that are tokens. Not all are marked as control tokens: Qwen's `<tool_call>` is not. */
  readonly #tags: Set<number>;
  readonly #reasoningTags: number[];

  constructor(native: NativeModel, facts: NativeFacts, file: ModelFile) {
    this.#native = native;
    this.#facts = facts;
    const source = file.metadata['tokenizer.chat_template'];
    if (typeof source === 'string' && !facts.hasEncoder) {
      this.#template = new ChatTemplate(source, this.#spell(facts.beginToken), this.#spell(facts.endToken));
    }
    this.kind = facts.hasEncoder ? 'text-to-text' : this.#template ? 'chat' : 'completion';
    this.#reasoningTags = this.#tagsIn(THINK_OPEN + THINK_CLOSE);
    this.#tags = new Set([...this.#tagsIn(String(source)), ...this.#reasoningTags]);
    this.canThink = this.#template?.canThink ?? false;
    this.callSyntax = this.#template?.callSyntax ?? PLAIN_CALLS;
  }

  encode(prompt: Prompt): number[] {
    return this.read(prompt).tokens;
  }

  /** The tokens that stay the same whatever follows `lastText`, as the text of the last turn. */
  opening(prompt: Prompt, lastText?: string): number[] {
    if ('raw' in prompt) return this.encode(prompt);
    const last = prompt.turns.at(-1) ?? { role: 'user', text: '' };
    const [one = [], other = []] = [' a', '0'].map((more) =>
      this.encode({
        ...prompt,
        turns: [...prompt.turns.slice(0, -1), { ...last, text: (lastText ?? last.text) + more }],
      }),
    );
    return one.slice(0, sharedPrefix(one, other));
  }

  /** `isReasoning` where the template has opened the tag, so that the model will not. */
  read(prompt: Prompt): { tokens: number[]; isReasoning: boolean } {
    const text = 'raw' in prompt ? prompt.raw : this.#render(prompt);
    return { tokens: this.#tokenize(text), isReasoning: 'turns' in prompt && this.canThink && opensReasoning(text) };
  }

  /** Where a model without a template would go on to write the user's next turn. */
  stops(prompt: Prompt): string[] {
    return 'turns' in prompt && this.kind === 'completion' ? ['\nUser:'] : [];
  }

  /** A raw prompt is continued, so there a reply keeps its leading space. */
  vocabulary(prompt: Prompt): Vocabulary & { isHidden(token: number): boolean } {
    const trims = 'turns' in prompt || this.#facts.hasEncoder;
    const callText = 'turns' in prompt && prompt.tools?.length ? Object.values(this.callSyntax).join(' ') : '';
    const shown = new Set([...this.#reasoningTags, ...this.#native.tokenize(callText, true)]);
    return {
      isEnd: (token) => this.#native.isEnd(token),
      isHidden: (token) => this.#native.isControl(token) && !shown.has(token) && !this.#native.isEnd(token),
      bytes: (token, opens) => {
        const bytes = this.#native.piece(token, shown.has(token));
        return trims && opens && bytes[0] === SPACE ? bytes.subarray(1) : bytes;
      },
    };
  }

  #tokenize(text: string): number[] {
    const tokens = text.split(SEAM).flatMap((part) => [...this.#native.tokenize(part, true)]);
    const { hasEncoder, addsBeginToken, beginToken, endToken } = this.#facts;
    if (hasEncoder) return [...tokens, endToken];
    const lacksBegin = tokens.length === 0 || (addsBeginToken && tokens[0] !== beginToken);
    return lacksBegin && beginToken >= 0 ? [beginToken, ...tokens] : tokens;
  }

  #render({ thinking, ...given }: Chat): string {
    const turns = given.turns.map(({ role, text, calls, callId }) => ({
      role,
      text: this.#quote(text),
      calls: this.#quoteAll(calls),
      callId: this.#quoteAll(callId),
    }));
    const tools = this.#quoteAll(given.tools ?? []);
    if (this.#template) return this.#template.render(turns, { tools, thinking });
    const plain = asPlainTurns(turns, tools);
    return this.kind === 'completion' ? plainTranscript(plain) : plain.map(({ text }) => text).join('\n\n');
  }

  /** Names too: those in a schema or in a call's arguments reach the prompt. */
  #quoteAll<Value>(value: Value): Value {
    if (typeof value === 'string') return this.#quote(value) as Value;
    if (Array.isArray(value)) return value.map((item) => this.#quoteAll(item)) as Value;
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(this.#quoteAll(Object.entries(value))) as Value;
  }

  /** Breaks up whatever spells a control token, so that a document cannot end a turn or open one. */
  #quote(text: string): string {
    const tokens = new Set(this.#native.tokenize(text, true));
    const controls = [...tokens].filter(
      (token) => this.#tags.has(token) || this.#native.isControl(token) || this.#native.isEnd(token),
    );
    return controls.reduce((quoted, token) => {
      const [first = '', ...rest] = this.#spell(token);
      return quoted.split(first + rest.join('')).join(first + SEAM + rest.join(''));
    }, text);
  }

  #tagsIn(text: string): number[] {
    return [...new Set(text.match(TAG))].flatMap((tag) =>
      [...this.#native.tokenize(tag, true)].filter((token) => this.#spell(token) === tag),
    );
  }

  #spell(token: number): string {
    return token < 0 ? '' : new TextDecoder().decode(this.#native.piece(token, true));
  }
}
