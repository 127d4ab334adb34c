import { expect, test } from 'vitest';
import { commandFor, commands, spell } from './keys.ts';

const browser = { isMac: false, isDesktop: false };
const mac = { isMac: true, isDesktop: true };
const press = (key, code, ...held) => ({
  key,
  code,
  ...Object.fromEntries(['ctrl', 'meta', 'shift', 'alt'].map((name) => [`${name}Key`, held.includes(name)])),
});

test.for([browser, mac])('each command answers to the keys that are shown for it: %j', (keyboard) => {
  for (const [name, command] of commands) {
    const keys = spell(command, keyboard);
    const held = keys.slice(0, -1).map((key) => (key === '⌘' ? 'meta' : key.toLowerCase()));
    expect(commandFor(press(keys.at(-1).toLowerCase(), '', ...held), keyboard)).toBe(name);
  }
});

test.for([
  ['Russian', press('л', 'KeyK', 'ctrl'), browser, 'searchLibrary'],
  ['French digits', press('é', 'Digit2', 'ctrl'), browser, 'models'],
  ['a French comma', press(',', 'KeyM', 'ctrl'), browser, 'settings'],
  ['a German slash', press('/', 'Digit7', 'ctrl', 'shift'), browser, 'shortcuts'],
  ['Dvorak', press('t', 'KeyK', 'ctrl'), browser, undefined],
  ['AltGr', press('ó', 'KeyO', 'ctrl', 'alt'), browser, undefined],
  ["a Mac's editing keys", press('k', 'KeyK', 'ctrl'), mac, undefined],
  ["the browser's new window", press('n', 'KeyN', 'ctrl'), browser, undefined],
  ['typing', press('k', 'KeyK'), browser, undefined],
])('%s', ([, pressed, keyboard, command]) => {
  expect(commandFor(pressed, keyboard)).toBe(command);
});
