import { Template } from '@huggingface/jinja';
import { CarrelError, toFailure } from '../../base/errors.ts';
import { THINK_CLOSE, THINK_OPEN } from '../reasoning.ts';
import { probeCallSyntax } from '../tools/call-syntax.ts';
import { asNativeTurns, asPlainTurns } from '../tools/tool-turns.ts';
import type { CallSyntax, ChatTurn, Tool } from '../types.ts';

export interface RenderOptions {
  tools?: Tool[];
  thinking?: boolean;
}

/** Whether a rendered prompt leaves the model in the middle of its reasoning. */
export const opensReasoning = (prompt: string): boolean => prompt.trimEnd().endsWith(THINK_OPEN);

/** The Jinja template in a model's own file. */
export class ChatTemplate {
  readonly canThink: boolean;
  /** Absent where the template has no tools, or none that Carrel can follow. */
  readonly callSyntax?: CallSyntax;
  readonly #source: string;
  readonly #tokens: { bos_token: string; eos_token: string };
  #parsed?: Template;

  constructor(source: string, beginText: string, endText: string) {
    this.#source = source;
    this.#tokens = { bos_token: beginText, eos_token: endText };
    this.canThink = source.includes(THINK_OPEN) || source.includes(THINK_CLOSE);
    if (source.includes('tools')) {
      this.callSyntax = probeCallSyntax((turns, tools, opensReply) => this.#apply(turns, { tools }, opensReply));
    }
  }

  /** Thinking aloud would cost a streamed model minutes before the answer's first word, so it has to be asked for. */
  render(turns: ChatTurn[], { tools = [], thinking: wanted = false }: RenderOptions = {}): string {
    // Reasoning between any other tags would pass for the answer.
    const thinking = wanted && this.canThink;
    const text = this.callSyntax
      ? this.#renderLeniently(asNativeTurns(turns, this.callSyntax), { tools, thinking })
      : this.#renderLeniently(asPlainTurns(turns, tools), { thinking });
    // Some templates open the tag whatever they are told.
    return !thinking && opensReasoning(text) ? `${text}\n${THINK_CLOSE}\n\n` : text;
  }

  /** Some templates refuse a system turn or drop it silently. It then opens the next user turn instead. */
  #renderLeniently(turns: ChatTurn[], options: RenderOptions): string {
    try {
      const text = this.#apply(turns, options);
      if (turns.every((turn) => turn.role !== 'system' || text.includes(turn.text.trim()))) return text;
    } catch {
      // The second try reports the reason if it fails too.
    }
    try {
      return this.#apply(alternating(turns), options);
    } catch (cause) {
      const message = `The model’s chat template does not work: ${toFailure(cause).message}`;
      throw new CarrelError('bad-template', message, { cause });
    }
  }

  #apply(turns: ChatTurn[], { tools = [], thinking = false }: RenderOptions, opensReply = true): string {
    this.#parsed ??= new Template(this.#source);
    const names = new Map(turns.flatMap(({ calls = [] }) => calls.map(({ id, name }) => [id, name])));
    const messages = turns.map(({ role, text, calls, callId }) => ({
      role,
      content: text,
      ...(calls?.length && { tool_calls: calls.map(({ id, ...call }) => ({ id, type: 'function', function: call })) }),
      ...(callId && { tool_call_id: callId, name: names.get(callId) }),
    }));
    return this.#parsed.render({
      ...this.#tokens,
      ...(tools.length > 0 && { tools: tools.map((tool) => ({ type: 'function', function: tool })) }),
      messages,
      add_generation_prompt: opensReply,
      enable_thinking: thinking,
    });
  }
}

function alternating(turns: ChatTurn[]): ChatTurn[] {
  const merged: ChatTurn[] = [];
  for (const turn of turns) {
    const role = turn.role === 'system' ? 'user' : turn.role;
    const last = merged.at(-1);
    if (last?.role === role && role !== 'tool' && !turn.calls) last.text += `\n\n${turn.text}`;
    else merged.push({ ...turn, role });
  }
  return merged;
}

/** For a model that has no template and only continues text. */
export function plainTranscript(turns: ChatTurn[]): string {
  const labels = { system: '', user: 'User: ', tool: 'User: ', assistant: 'Assistant: ' };
  return [...turns.map(({ role, text }) => labels[role] + text), 'Assistant:'].join('\n');
}
