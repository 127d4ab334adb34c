import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ensureLlamaSource } from '../../../build/addon.ts';
import { PLAIN_CALLS } from '../tools/tool-turns.ts';
import { ChatTemplate, opensReasoning } from './chat-template.ts';

const llamaSource = await ensureLlamaSource();
const turns = [
  { role: 'system', text: 'Rules' },
  { role: 'user', text: 'Hi' },
];
const render = (body) =>
  new ChatTemplate(`{{ bos_token }}{% for m in messages %}${body}{% endfor %}`, '<s>', '</s>').render(turns);

it('keeps a system turn where the template takes one', () => {
  expect(render('[{{ m.role }}:{{ m.content }}]')).toBe('<s>[system:Rules][user:Hi]');
});

it.each([
  "{% if m.role == 'system' %}{{ raise_exception('no system') }}{% endif %}[{{ m.content }}]",
  "{% if m.role != 'system' %}[{{ m.content }}]{% endif %}",
])('moves it into the user’s turn where the template refuses or drops it', (body) => {
  expect(render(body)).toBe('<s>[Rules\n\nHi]');
});

it('names the cause when a template is broken', () => {
  expect(() => render("{{ raise_exception('never works') }}")).toThrow(/chat template does not work: never works/);
});

/** Real templates, from the llama.cpp source that the addon is built against. */
const real = (name) =>
  new ChatTemplate(readFileSync(join(llamaSource, 'models/templates', `${name}.jinja`), 'utf8'), '<s>', '</s>');

it.each([
  ['Qwen-Qwen3-0.6B', false],
  ['Qwen3.5-4B', true],
  ['deepseek-ai-DeepSeek-R1-Distill-Llama-8B', true],
])('%s reasons only when it is asked to', (name, opensTag) => {
  const template = real(name);
  expect(template.canThink).toBe(true);
  expect(template.render(turns)).toMatch(/<think>\s*<\/think>\s*$/);
  const thinking = template.render(turns, { thinking: true });
  expect(thinking).not.toContain('</think>');
  expect(opensReasoning(thinking)).toBe(opensTag);
});

describe('tools', () => {
  const tools = [{ name: 'weather', description: 'Tells the weather', parameters: { type: 'object', properties: {} } }];
  const call = (id, city) => ({ id, name: 'weather', arguments: { city } });
  const conversation = [
    ...turns,
    { role: 'assistant', text: '', calls: [call('a', 'Oslo'), call('b', 'Rome')] },
    { role: 'tool', text: 'Snow', callId: 'a' },
    { role: 'tool', text: 'Sun', callId: 'b' },
  ];

  it.each([
    ['Qwen-Qwen3-0.6B', PLAIN_CALLS],
    ['meta-llama-Llama-3.3-70B-Instruct', { open: '{"name": "', middle: '", "parameters": ', close: '}' }],
    [
      'unsloth-mistral-Devstral-Small-2507',
      { open: '[TOOL_CALLS]', middle: '[ARGS]', between: '[TOOL_CALLS]', close: '' },
    ],
    ['mistralai-Mistral-Nemo-Instruct-2407', expect.objectContaining({ open: '[TOOL_CALLS][{"name": "' })],
    // One has no tools, and the other writes arguments as XML.
    ['google-gemma-2-2b-it', undefined],
    ['Qwen3-Coder', undefined],
  ])('%s shows tools, calls and results in the syntax that its calls are held to', (name, syntax) => {
    const template = real(name);
    expect(template.callSyntax).toEqual(syntax);
    const { open, middle } = template.callSyntax ?? PLAIN_CALLS;
    const text = template.render(conversation, { tools });
    for (const part of ['Rules', 'Tells the weather', `${open}weather${middle}`, 'Oslo', 'Rome', 'Snow', 'Sun']) {
      expect(text).toContain(part);
    }
  });
});
