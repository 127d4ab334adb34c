import type { ModelFile } from '../../models/inspect.ts';
import type { NativeFacts, NativeModel } from '../addon.ts';
import type { Vocabulary } from '../decode.ts';
import type { ChatTurn, LoadedModel, Prompt } from '../types.ts';
import { ChatTemplate, plainTranscript } from './chat-template.ts';

/** A Unicode non-character. Text is tokenised apart on either side of it, so no token can span it. */
const SEAM = '\uFDD0';
const SPACE = 0x20;

/** Turns prompts into tokens, and tokens into bytes. */
export class Tokenizer {
  readonly kind: LoadedModel['kind'];
  readonly #native: NativeModel;
  readonly #facts: NativeFacts;
  readonly #template?: ChatTemplate;

  constructor(native: NativeModel, facts: NativeFacts, file: ModelFile) {
    this.#native = native;
    this.#facts = facts;
    const source = file.metadata['tokenizer.chat_template'];
    if (typeof source === 'string' && !facts.hasEncoder) {
      this.#template = new ChatTemplate(source, this.#spell(facts.beginToken), this.#spell(facts.endToken));
    }
    this.kind = facts.hasEncoder ? 'text-to-text' : this.#template ? 'chat' : 'completion';
  }

  encode(prompt: Prompt): number[] {
    const text = 'raw' in prompt ? prompt.raw : this.#render(prompt.turns);
    const tokens = text.split(SEAM).flatMap((part) => [...this.#native.tokenize(part, true)]);
    const { hasEncoder, addsBeginToken, beginToken, endToken } = this.#facts;
    if (hasEncoder) return [...tokens, endToken];
    const lacksBegin = tokens.length === 0 || (addsBeginToken && tokens[0] !== beginToken);
    return lacksBegin && beginToken >= 0 ? [beginToken, ...tokens] : tokens;
  }

  /** Where a model without a template would go on to write the user's next turn. */
  stops(prompt: Prompt): string[] {
    return 'turns' in prompt && this.kind === 'completion' ? ['\nUser:'] : [];
  }

  /** A raw prompt is continued, so there a reply keeps its leading space. */
  vocabulary(prompt: Prompt): Vocabulary {
    const trims = 'turns' in prompt || this.#facts.hasEncoder;
    return {
      isEnd: (token) => this.#native.isEnd(token),
      bytes: (token, opens) => {
        const bytes = this.#native.piece(token, false);
        return trims && opens && bytes[0] === SPACE ? bytes.subarray(1) : bytes;
      },
    };
  }

  #render(turns: ChatTurn[]): string {
    const quoted = turns.map(({ role, text }) => ({ role, text: this.#quote(text) }));
    if (this.#template) return this.#template.render(quoted);
    return this.kind === 'completion' ? plainTranscript(quoted) : quoted.map(({ text }) => text).join('\n\n');
  }

  /** Breaks up whatever spells a control token, so that a document cannot end a turn or open one. */
  #quote(text: string): string {
    const tokens = new Set(this.#native.tokenize(text, true));
    const controls = [...tokens].filter((token) => this.#native.isControl(token) || this.#native.isEnd(token));
    return controls.reduce((quoted, token) => {
      const [first = '', ...rest] = this.#spell(token);
      return quoted.split(first + rest.join('')).join(first + SEAM + rest.join(''));
    }, text);
  }

  #spell(token: number): string {
    return token < 0 ? '' : new TextDecoder().decode(this.#native.piece(token, true));
  }
}
