import { Pencil, SlidersHorizontal, Trash2 } from 'lucide-react';
import { useState } from 'react';
import type { Preset } from '../../core/app/api.ts';
import { Button } from '../ui/Button.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Menu, MenuItem } from '../ui/Menu.tsx';
import { showError } from '../ui/Toasts.tsx';
import { PresetDialog } from './PresetDialog.tsx';
import { choosePreset, removePreset, useChatPreset, usePresets } from './presets.ts';

export function PresetMenu({ chatId }: { chatId?: number }) {
  const current = useChatPreset(chatId);
  const { builtIn, saved } = usePresets();
  const [dialog, setDialog] = useState<'edit' | 'delete'>();
  const close = () => setDialog(undefined);
  const name = current?.name ?? 'Default';
  const isSaved = saved.some((preset) => preset.name === name);
  const choices: (Preset | null)[] = [null, ...builtIn, ...saved];
  if (current && !choices.some((preset) => preset?.name === name)) choices.push(current);

  return (
    <>
      <Menu
        label="Presets"
        trigger={(props) => (
          <Button variant="quiet" className="preset" icon={SlidersHorizontal} aria-label={`Preset: ${name}`} {...props}>
            <span className="truncate">{name}</span>
          </Button>
        )}
      >
        {choices.map((preset) => (
          <MenuItem
            key={preset?.name ?? ''}
            checked={preset?.name === current?.name}
            onSelect={() => choosePreset(chatId, preset).catch(showError)}
          >
            {preset?.name ?? 'Default'}
          </MenuItem>
        ))}
        <hr />
        <MenuItem icon={Pencil} onSelect={() => setDialog('edit')}>
          System prompt and sampling…
        </MenuItem>
        {isSaved && (
          <MenuItem icon={Trash2} onSelect={() => setDialog('delete')}>
            Delete “{name}”…
          </MenuItem>
        )}
      </Menu>
      {dialog === 'edit' && <PresetDialog chatId={chatId} current={current} isSaved={isSaved} onClose={close} />}
      {dialog === 'delete' && (
        <FormDialog title={`Delete “${name}”`} verb="Delete" danger onSubmit={() => removePreset(name)} onClose={close}>
          <p>The preset leaves the list. Chats that use it keep their own copy.</p>
        </FormDialog>
      )}
    </>
  );
}
