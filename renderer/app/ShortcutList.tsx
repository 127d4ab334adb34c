import { create } from 'zustand';
import { desktop } from '../client/client.ts';
import { Button } from '../ui/Button.tsx';
import { Dialog } from '../ui/Dialog.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { commands, type Keyboard, spell } from './keys.ts';
import './shortcut-list.css';

export const keyboard: Keyboard = { isMac: /Mac|iPad/.test(navigator.platform), isDesktop: desktop !== undefined };

const ROWS: [label: string, keys: string[]][] = [
  ...commands.map(([, command]): [string, string[]] => [command.label.replace('…', ''), spell(command, keyboard)]),
  ['Send the question', ['Enter']],
  ['New line in the question', ['Shift', 'Enter']],
  ['Close the document or dialog', ['Esc']],
];

const useOpen = create(() => false);

export function showShortcuts(): void {
  useOpen.setState(true);
}

export function ShortcutList() {
  const close = () => useOpen.setState(false);
  if (!useOpen()) return null;
  return (
    <Dialog title="Keyboard shortcuts" onClose={close}>
      <dl className="shortcut-list">
        {ROWS.map(([label, keys]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>
              {keys.map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dd>
          </div>
        ))}
      </dl>
      <div className="row dialog-actions">
        <Button onClick={close}>Close</Button>
      </div>
    </Dialog>
  );
}

export function ShortcutsRow() {
  return (
    <SettingRow title="Keyboard shortcuts">
      <Button onClick={showShortcuts}>Show shortcuts</Button>
    </SettingRow>
  );
}
