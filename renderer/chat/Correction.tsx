import { MessageSquareDiff } from 'lucide-react';
import { useState } from 'react';
import type { Turn } from '../../core/app/api.ts';
import { IconButton } from '../ui/Button.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Field } from '../ui/fields.tsx';
import { correct } from './turn-actions.ts';

export function CorrectButton({ turn: { id, correction } }: { turn: Turn }) {
  const [isOpen, setOpen] = useState(false);
  const save = (form: FormData) => correct(id, String(form.get('correction')).trim() || undefined);
  return (
    <>
      <IconButton icon={MessageSquareDiff} label="Correct the answer" onClick={() => setOpen(true)} />
      {isOpen && (
        <FormDialog title="Correct the answer" verb="Save" onSubmit={save} onClose={() => setOpen(false)}>
          <Field
            label="The right answer, in a few words"
            name="correction"
            dir="auto"
            required={false}
            maxLength={2000}
            defaultValue={correction}
          />
          <p>The next time that you tune search, it learns to find the passage that says so.</p>
        </FormDialog>
      )}
    </>
  );
}
