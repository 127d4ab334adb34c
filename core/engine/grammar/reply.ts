// The grammar of a whole reply: reasoning, then text, JSON or tool calls.
import { THINK_CLOSE, THINK_OPEN } from '../reasoning.ts';
import { triggerOf } from '../tools/call-syntax.ts';
import type { CallSyntax, ReplyFormat, Tool } from '../types.ts';
import { freeText, type Marker } from './free-text.ts';
import { either, literal, Rules } from './gbnf.ts';
import { jsonRule } from './json.ts';

export interface ReplyShape extends ReplyFormat {
  tools: Tool[];
  syntax: CallSyntax;
  /** `begun` where the prompt has opened the tag. */
  reasoning: 'no' | 'optional' | 'begun';
}

const GAP = '[ \\n]{0,2}';

export function replyGrammar(shape: ReplyShape): string {
  const { schema, syntax, toolChoice = 'auto', reasoning } = shape;
  const rules = new Rules();
  const trigger = triggerOf(syntax);
  const calls = shape.tools.length > 0 ? [{ ...trigger, rest: callsRule(rules, shape, trigger.text) }] : [];
  const mustCall = calls.length > 0 && toolChoice !== 'auto';
  const json = schema && !mustCall ? [jsonRule(rules, schema)] : [];

  const answer = (...thoughts: Marker[]): string => {
    if (!mustCall && !schema) return freeText(rules, [...thoughts, ...calls], true);
    const marked = [...thoughts, ...calls].map(({ text, rest }) => `${literal(text)} ${rest}`);
    return rules.add(`${GAP} ${either([...marked, ...json])}`);
  };
  if (reasoning === 'no') return rules.toSource(answer());
  const thought = freeText(rules, [{ text: THINK_CLOSE, rest: answer() }], false);
  return rules.toSource(reasoning === 'begun' ? thought : answer({ text: THINK_OPEN, opensOnly: true, rest: thought }));
}

function callsRule(rules: Rules, { tools, syntax, toolChoice, oneCall }: ReplyShape, trigger: string): string {
  const named = typeof toolChoice === 'object' ? toolChoice.name : undefined;
  const options = tools
    .filter(({ name }) => named === undefined || name === named)
    .map(({ name, parameters }) => `${literal(name + syntax.middle)} ${jsonRule(rules, parameters, 'object')}`);
  const call = rules.add(either(options));
  const more = syntax.between && !oneCall && !named ? rules.repeat(`${literal(syntax.between)} ${call}`, 0) : '';
  return rules.add(`${literal(syntax.open.slice(trigger.length))} ${call} ${more} ${literal(syntax.close)}`);
}
