// Brings tools, calls and results into a form that a given template takes.
import type { CallSyntax, ChatTurn, Tool } from '../types.ts';
import { callId } from './call-syntax.ts';

/** For a model whose template has no tools. Many models have met this form in training. */
export const PLAIN_CALLS = {
  open: '<tool_call>\n{"name": "',
  middle: '", "arguments": ',
  between: '}\n</tool_call>\n<tool_call>\n{"name": "',
  close: '}\n</tool_call>',
} satisfies CallSyntax;

/** Writes it all into the text of ordinary turns. */
export function asPlainTurns(turns: ChatTurn[], tools: Tool[]): ChatTurn[] {
  const { open, middle, between, close } = PLAIN_CALLS;
  const plain = turns.map(({ role, text, calls = [] }): ChatTurn => {
    if (role === 'tool') return { role: 'user', text: `<tool_response>\n${text}\n</tool_response>` };
    if (calls.length === 0) return { role, text };
    const written = calls.map((call) => call.name + middle + JSON.stringify(call.arguments)).join(between);
    return { role, text: `${text}\n${open}${written}${close}`.trimStart() };
  });
  if (tools.length === 0) return plain;
  const instruction = [
    'You can use these tools:',
    ...tools.map((tool) => JSON.stringify(tool)),
    `To use one, write:\n${open}its name${middle}{its arguments}${close}`,
    'Its result comes back between <tool_response> tags. If you need no tool, just answer.',
  ];
  return withInstruction(plain, instruction.join('\n'));
}

/** Adds to the opening system turn, or makes one. */
export function withInstruction(turns: ChatTurn[], instruction: string): ChatTurn[] {
  const [first, ...rest] = turns;
  if (first?.role !== 'system') return [{ role: 'system', text: instruction }, ...turns];
  return [{ role: 'system', text: `${first.text}\n\n${instruction}` }, ...rest];
}

/** Gives calls ids of one shape. Where a turn can hold only one call, each is followed by its result. */
export function asNativeTurns(turns: ChatTurn[], { between }: CallSyntax): ChatTurn[] {
  const ids = new Map<string | undefined, string>();
  const arranged: ChatTurn[] = [];
  const unanswered = new Map<string | undefined, ChatTurn>();
  let count = 0;
  for (const turn of turns) {
    const calls = turn.calls?.map((call) => {
      const id = callId(count++);
      ids.set(call.id, id);
      return { ...call, id };
    });
    if (turn.role === 'tool') {
      const id = ids.get(turn.callId);
      const call = unanswered.get(id);
      arranged.push(...(call ? [call] : []), { ...turn, callId: id });
    } else if (calls && calls.length > 1 && !between) {
      for (const call of calls) unanswered.set(call.id, { role: 'assistant', text: '', calls: [call] });
    } else arranged.push({ ...turn, calls });
  }
  return arranged;
}
