import { Template } from '@huggingface/jinja';
import { CarrelError, toFailure } from '../../errors.ts';
import type { ChatTurn } from '../types.ts';

/** The Jinja template in a model's own file. */
export class ChatTemplate {
  readonly #source: string;
  readonly #tokens: { bos_token: string; eos_token: string };
  #parsed?: Template;

  constructor(source: string, beginText: string, endText: string) {
    this.#source = source;
    this.#tokens = { bos_token: beginText, eos_token: endText };
  }

  /** Some templates refuse a system turn or drop it silently. It then opens the first user turn instead. */
  render(turns: ChatTurn[]): string {
    const [first] = turns;
    try {
      const text = this.#apply(turns);
      if (first?.role !== 'system' || text.includes(first.text.trim())) return text;
    } catch {
      // The second try reports the reason if it fails too.
    }
    try {
      return this.#apply(alternating(turns));
    } catch (cause) {
      const message = `The model’s chat template does not work: ${toFailure(cause).message}`;
      throw new CarrelError('bad-template', message, { cause });
    }
  }

  #apply(turns: ChatTurn[]): string {
    this.#parsed ??= new Template(this.#source);
    const messages = turns.map(({ role, text }) => ({ role, content: text }));
    // Thinking aloud would cost a streamed model minutes before the answer's first word.
    return this.#parsed.render({ ...this.#tokens, messages, add_generation_prompt: true, enable_thinking: false });
  }
}

function alternating(turns: ChatTurn[]): ChatTurn[] {
  const merged: ChatTurn[] = [];
  for (const turn of turns) {
    const role = turn.role === 'system' ? 'user' : turn.role;
    const last = merged.at(-1);
    if (last?.role === role) last.text += `\n\n${turn.text}`;
    else merged.push({ role, text: turn.text });
  }
  return merged;
}

/** For a model that has no template and only continues text. */
export function plainTranscript(turns: ChatTurn[]): string {
  const labels = { system: '', user: 'User: ', assistant: 'Assistant: ' };
  return [...turns.map(({ role, text }) => labels[role] + text), 'Assistant:'].join('\n');
}
