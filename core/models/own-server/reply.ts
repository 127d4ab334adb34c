import { z } from 'zod';
import { emptyStats } from '../../engine/stats.ts';
import { RELAYED_CALLS } from '../../engine/tools/call-syntax.ts';
import type { EngineEvent, Generation } from '../../engine/types.ts';

const piece = z.string().nullish();
const calls = z
  .array(z.object({ index: z.int().optional(), function: z.object({ name: piece, arguments: piece }).nullish() }))
  .nullish();
const chunkSchema = z.object({
  choices: z
    .array(
      z.object({
        text: piece,
        delta: z.object({ content: piece, reasoning_content: piece, reasoning: piece, tool_calls: calls }).nullish(),
        finish_reason: piece,
      }),
    )
    .default([]),
  usage: z.object({ prompt_tokens: z.number(), completion_tokens: z.number() }).nullish(),
});

/** Turns a server's stream into what the engine would have reported. */
export class ServerReply {
  readonly #emit: (event: EngineEvent) => void;
  readonly #began = performance.now();
  #firstMs?: number;
  #text = '';
  #reasoning = false;
  #call?: { index?: number; hasArguments: boolean };
  #promptTokens: number;
  #outputTokens = 0;
  /** Absent until the server says that the reply is whole. */
  finish?: Generation['finish'];

  constructor(promptTokens: number, emit: (event: EngineEvent) => void = () => {}) {
    this.#promptTokens = promptTokens;
    this.#emit = emit;
  }

  add(chunk: unknown): void {
    const { choices: [choice] = [], usage } = chunkSchema.safeParse(chunk).data ?? {};
    const thought = choice?.delta?.reasoning_content || choice?.delta?.reasoning;
    const text = choice?.delta?.content || choice?.text;
    if (thought) this.#write(thought, true);
    if (text) this.#write(text, false);
    for (const { index, function: call } of choice?.delta?.tool_calls ?? []) {
      // Some servers repeat the name with each piece.
      if (call?.name && (index === undefined || index !== this.#call?.index)) {
        this.#endCall();
        this.#call = { index, hasArguments: false };
        this.#write(RELAYED_CALLS.open + call.name + RELAYED_CALLS.middle, false);
      }
      if (!this.#call || !call?.arguments) continue;
      this.#call.hasArguments = true;
      this.#write(call.arguments, false);
    }
    if (choice?.finish_reason && choice.finish_reason !== 'length') this.#endCall();
    if (choice?.finish_reason) this.finish = choice.finish_reason === 'length' ? 'max-tokens' : 'end';
    if (usage) [this.#promptTokens, this.#outputTokens] = [usage.prompt_tokens, usage.completion_tokens];
  }

  toGeneration(finish: Generation['finish']): Generation {
    const totalMs = performance.now() - this.#began;
    const firstMs = this.#firstMs ?? totalMs;
    const stats = {
      ...emptyStats(),
      promptTokens: this.#promptTokens,
      outputTokens: this.#outputTokens,
      promptMs: firstMs,
      firstTokenMs: firstMs,
      tokensPerSecond:
        this.#outputTokens > 1 && totalMs > firstMs ? ((this.#outputTokens - 1) * 1000) / (totalMs - firstMs) : 0,
    };
    return { text: this.#text, tokens: [], finish, stats, notes: [] };
  }

  #endCall(): void {
    if (this.#call && !this.#call.hasArguments) this.#write('{}', false);
    this.#call = undefined;
  }

  #write(piece: string, isReasoning: boolean): void {
    if (this.#firstMs === undefined) {
      this.#firstMs = performance.now() - this.#began;
      this.#emit({ type: 'prompt', done: this.#promptTokens, total: this.#promptTokens });
    }
    const tag = isReasoning === this.#reasoning ? '' : isReasoning ? '<think>' : '</think>';
    this.#reasoning = isReasoning;
    this.#text += tag + piece;
    this.#outputTokens++;
    this.#emit({ type: 'text', text: tag + piece, drafted: false });
  }
}
