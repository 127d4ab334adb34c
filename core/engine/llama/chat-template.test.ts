import { expect, it } from 'vitest';
import { ChatTemplate } from './chat-template.ts';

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
