import { randomBytes } from 'node:crypto';
import type { CallPart } from '../engine/tools/call-splitter.ts';
import type { Ending, Envelope } from './writing.ts';

/** The assistant's message, which grows as it is streamed. */
export class ChatReply {
  readonly #envelope: Envelope;
  readonly #calls: { id: string; type: 'function'; function: { name: string; arguments: string } }[] = [];
  #content = '';
  #reasoning = '';
  #isOpen = false;

  constructor(envelope: Envelope) {
    this.#envelope = envelope;
  }

  reason(piece: string): void {
    const text = this.#reasoning ? piece : piece.trimStart();
    this.#reasoning += text;
    if (text) this.#send({ reasoning_content: text });
  }

  add(part: CallPart): void {
    if (part.type === 'text') {
      this.#content += part.text;
      if (part.text) this.#send({ content: part.text });
    } else if (part.type === 'call') {
      const id = `call_${randomBytes(12).toString('hex')}`;
      const call = { id, type: 'function' as const, function: { name: part.name, arguments: '' } };
      this.#send({ tool_calls: [{ index: this.#calls.length, ...call }] });
      this.#calls.push(call);
    } else {
      const call = this.#calls.at(-1);
      if (call) call.function.arguments += part.text;
      this.#send({ tool_calls: [{ index: this.#calls.length - 1, function: { arguments: part.text } }] });
    }
  }

  end(ending: Ending): void {
    const calls = this.#calls.length > 0;
    const message = {
      role: 'assistant',
      content: calls ? this.#content || null : this.#content,
      refusal: null,
      reasoning_content: this.#reasoning || undefined,
      tool_calls: calls ? this.#calls : undefined,
    };
    this.#open();
    const reason = calls && ending.reason === 'stop' ? 'tool_calls' : ending.reason;
    this.#envelope.end({ whole: { message }, last: { delta: {} } }, { ...ending, reason });
  }

  #send(delta: object): void {
    this.#open();
    this.#envelope.chunk({ delta });
  }

  #open(): void {
    if (!this.#isOpen) this.#envelope.chunk({ delta: { role: 'assistant', content: '' } });
    this.#isOpen = true;
  }
}
