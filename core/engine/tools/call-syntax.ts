// Learns how a model writes tool calls, by having its own template write some.
import { THINK_CLOSE, THINK_OPEN } from '../reasoning.ts';
import type { CallSyntax, ChatTurn, Tool } from '../types.ts';

export type Render = (turns: ChatTurn[], tools: Tool[], opensReply: boolean) => string;

/** How the calls of a server, which come apart from its text, are put into it: by Unicode non-characters. */
export const RELAYED_CALLS: CallSyntax = { open: '<\uFDD1>', middle: '\uFDD2', between: '<\uFDD1>', close: '' };

const [QUESTION, REPLY, RESULT, PURPOSE] = ['ProbeQuestion', 'ProbeReply', 'ProbeResult', 'ProbePurpose'];
const TOOL: Tool = {
  name: 'probe_tool',
  description: PURPOSE,
  parameters: { type: 'object', properties: { key: { type: 'string', description: 'Any' } }, required: ['key'] },
};
const ARGUMENTS = /\{\s*"key":\s*"value"\s*\}/;
const EMPTY_THOUGHT = new RegExp(`(?:${THINK_OPEN})?\\s*${THINK_CLOSE}|${THINK_OPEN}`, 'g');

/** Some templates insist on nine letters and digits. */
export const callId = (index: number): string => `call${String(index).padStart(5, '0')}`;

/** What commits a reply to a call: a tag anywhere, or else the whole opening where the reply begins. */
export function triggerOf({ open }: CallSyntax): { text: string; opensOnly: boolean } {
  const tag = /^(?:<[^<>]+>|\[[A-Z_]+\])/.exec(open)?.[0];
  return { text: tag ?? open, opensOnly: !tag };
}

/** Nothing unless the template lists tools, shows their results, and writes a call as a name and then JSON. */
export function probeCallSyntax(render: Render): CallSyntax | undefined {
  const asked: ChatTurn = { role: 'user', text: QUESTION };
  const calling = (count: number): ChatTurn => ({
    role: 'assistant',
    text: '',
    calls: Array.from({ length: count }, (_, n) => ({ id: callId(n), name: TOOL.name, arguments: { key: 'value' } })),
  });
  const attempt = (turns: ChatTurn[], opensReply: boolean): string => {
    try {
      return render([asked, ...turns], [TOOL], opensReply);
    } catch {
      // Templates refuse what they do not support by raising an error.
      return '';
    }
  };
  const afterQuestion = (text: string): string => (text.split(QUESTION)[1] ?? '').replace(EMPTY_THOUGHT, '').trim();

  const whole = attempt([calling(1), { role: 'tool', text: RESULT, callId: callId(0) }], true);
  if (!whole.includes(PURPOSE) || !whole.includes(RESULT)) return undefined;
  const opening = afterQuestion(attempt([], true));
  const ending = (attempt([{ role: 'assistant', text: REPLY }], false).split(REPLY)[1] ?? '').trim();

  /** The text around the names and arguments of so many calls. */
  const pieces = (count: number): string[] | undefined => {
    const turn = afterQuestion(attempt([calling(count)], false));
    if (!turn.startsWith(opening) || !turn.endsWith(ending)) return undefined;
    const written = turn.slice(opening.length, turn.length - ending.length).trim();
    const found = written.split(TOOL.name).map((part) => part.split(ARGUMENTS));
    const fits = found.length === count + 1 && found.every(({ length }, index) => length === (index === 0 ? 1 : 2));
    return fits ? found.flat() : undefined;
  };
  const [open, middle, close = ''] = pieces(1) ?? [];
  return open && middle ? { open, middle, between: pieces(2)?.[2] || undefined, close } : undefined;
}
