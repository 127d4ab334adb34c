import { Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { IconButton } from './Button.tsx';
import { FormDialog } from './FormDialog.tsx';

interface Props {
  verb: 'Delete' | 'Remove';
  name: string;
  /** What will be lost, and what will not. */
  children: ReactNode;
  onConfirm(): Promise<unknown>;
}

/** A bin that asks first. */
export function RemoveButton({ verb, name, children, onConfirm }: Props) {
  const [asking, setAsking] = useState(false);
  return (
    <>
      <IconButton icon={Trash2} label={`${verb} ${name}`} onClick={() => setAsking(true)} />
      {asking && (
        <FormDialog
          title={`${verb} “${name}”`}
          verb={verb}
          danger
          onSubmit={onConfirm}
          onClose={() => setAsking(false)}
        >
          <p>{children}</p>
        </FormDialog>
      )}
    </>
  );
}
