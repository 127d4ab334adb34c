// Matches and spells the keys of resources/commands.json.
import type { Command, CommandName } from '../../core/app/api.ts';
import table from '../../resources/commands.json';

export const commands = Object.entries(table) as [CommandName, Command][];

export interface Keyboard {
  isMac: boolean;
  isDesktop: boolean;
}

type Press = Pick<KeyboardEvent, 'key' | 'code' | 'ctrlKey' | 'metaKey' | 'shiftKey' | 'altKey'>;

/** The key's place counts where a layout has no Latin letters, or has its digits under Shift. */
function keyOf({ key, code }: Press): string {
  const place = /^(?:Key|Digit)(.)$/.exec(code)?.[1];
  return place && !/^[a-z,/]$/i.test(key) ? place : key.toUpperCase();
}

export function commandFor(press: Press, { isMac, isDesktop }: Keyboard): CommandName | undefined {
  // Windows reports AltGr as Ctrl and Alt, and on a Mac Ctrl edits text.
  if (press.altKey || press.metaKey !== isMac || press.ctrlKey === isMac) return undefined;
  const key = keyOf(press);
  // Many layouts need Shift for a slash.
  const pressed = press.shiftKey && key !== '/' ? `Shift+${key}` : key;
  return commands.find(([, { keys, desktopKeys }]) => keys === pressed || (isDesktop && desktopKeys === pressed))?.[0];
}

export function spell({ keys, desktopKeys = keys }: Command, { isMac, isDesktop }: Keyboard): string[] {
  return [isMac ? '⌘' : 'Ctrl', ...(isDesktop ? desktopKeys : keys).split('+')];
}
