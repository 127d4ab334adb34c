// From a chat request to the engine's prompt and format.

import { toFailure } from '../base/errors.ts';
import { Rules } from '../engine/grammar/gbnf.ts';
import { unenforcedKeywords } from '../engine/grammar/json.ts';
import { withInstruction } from '../engine/tools/tool-turns.ts';
import type { ChatTurn, JsonSchema, ReplyFormat, Tool } from '../engine/types.ts';
import { isDeeper } from './exchange.ts';
import type { ChatParameters } from './parameters.ts';
import { invalid, unsupported } from './refusal.ts';

const NO_PARAMETERS = { type: 'object', properties: {} };
const DEEPEST_ARGUMENTS = 100;

export interface Conversation {
  prompt: { turns: ChatTurn[]; tools: Tool[]; thinking: boolean };
  format: ReplyFormat;
  notes: string[];
}

export const wantsReasoning = ({ reasoning_effort: effort, chat_template_kwargs }: ChatParameters): boolean =>
  effort ? effort !== 'none' : chat_template_kwargs?.enable_thinking === true;

export function toConversation(parameters: ChatParameters): Conversation {
  const { response_format: wanted, tool_choice: choice = 'auto', parallel_tool_calls } = parameters;
  const checker = new SchemaChecker();
  const tools = choice === 'none' ? [] : toTools(parameters, checker);
  const toolChoice = typeof choice === 'object' ? choice.function : choice === 'none' ? undefined : choice;
  if (toolChoice === 'required' && tools.length === 0) throw invalid('tool_choice', 'there are no tools.');
  if (typeof toolChoice === 'object' && !tools.some(({ name }) => name === toolChoice.name)) {
    throw invalid('tool_choice', `there is no tool named ${toolChoice.name}.`);
  }

  let turns = toTurns(parameters);
  let schema: JsonSchema | undefined;
  if (wanted?.type === 'json_object') schema = { type: 'object' };
  if (wanted?.type === 'json_schema') {
    const { description } = wanted.json_schema;
    schema = wanted.json_schema.schema;
    checker.check(schema, 'response_format.json_schema.schema', true);
    // The grammar only forbids. What the fields mean, the model has to read.
    const purpose = description ? `${description}\n` : '';
    turns = withInstruction(turns, `${purpose}Answer with JSON that fits this schema: ${JSON.stringify(schema)}`);
  }
  return {
    prompt: { turns, tools, thinking: wantsReasoning(parameters) },
    format: { schema, toolChoice, oneCall: parallel_tool_calls === false },
    notes: checker.notes,
  };
}

export function toTurns({ messages }: ChatParameters): ChatTurn[] {
  const turns: ChatTurn[] = [];
  const called = new Set<string>();
  for (const [index, message] of messages.entries()) {
    const text = message.content ?? '';
    if (message.role === 'user') turns.push({ role: 'user', text: message.name ? `${message.name}: ${text}` : text });
    else if (message.role === 'assistant') {
      const calls = (message.tool_calls ?? []).map(({ id, function: call }, at) => {
        called.add(id);
        const param = `messages[${index}].tool_calls[${at}].function.arguments`;
        return { id, name: call.name, arguments: toArguments(call.arguments, param) };
      });
      turns.push({ role: 'assistant', text, calls: calls.length > 0 ? calls : undefined });
    } else if (message.role === 'tool') {
      const callId = message.tool_call_id;
      if (!called.has(callId)) throw invalid(`messages[${index}].tool_call_id`, 'no earlier message made this call.');
      turns.push({ role: 'tool', text, callId });
    } else if (turns.every(({ role }) => role === 'system')) turns.splice(0, 1, ...withInstruction(turns, text));
    else turns.push({ role: 'system', text });
  }
  return turns;
}

function toArguments(json: string, param: string): Record<string, unknown> {
  try {
    const value = JSON.parse(json || '{}');
    if (typeof value === 'object' && value && !Array.isArray(value) && !isDeeper(value, DEEPEST_ARGUMENTS))
      return value;
  } catch {
    // Refused below.
  }
  throw invalid(param, 'expected the text of a JSON object.');
}

function toTools({ tools = [] }: ChatParameters, checker: SchemaChecker): Tool[] {
  return tools.map(({ function: { name, description, parameters, strict } }, index) => {
    if (tools.findIndex((other) => other.function.name === name) < index) {
      throw invalid(`tools[${index}].function.name`, `two tools are named ${name}.`);
    }
    const tool = { name, description: description ?? '', parameters: parameters ?? NO_PARAMETERS };
    checker.check(tool.parameters, `tools[${index}].function.parameters`, strict === true, 'object');
    return tool;
  });
}

/** Finds what is wrong with a schema before its request waits in line. */
class SchemaChecker {
  readonly notes: string[] = [];
  /** One set for all, so that their sizes count together. */
  readonly #rules = new Rules();

  check(schema: JsonSchema, param: string, isStrict: boolean, type?: 'object'): void {
    let keywords: string;
    try {
      keywords = unenforcedKeywords(schema, this.#rules, type).join(', ');
    } catch (error) {
      throw invalid(param, toFailure(error).message);
    }
    if (keywords && isStrict) throw unsupported(param, `these keywords cannot be enforced: ${keywords}.`);
    if (keywords) this.notes.push(`In ${param}, these keywords were not enforced: ${keywords}.`);
  }
}
