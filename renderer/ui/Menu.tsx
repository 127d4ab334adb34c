import { Check, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { moveBetweenRows } from './focus.ts';
import { Popover, type TriggerProps } from './Popover.tsx';

interface MenuProps {
  label: string;
  trigger(props: TriggerProps & { 'aria-haspopup': 'menu' }): ReactNode;
  children: ReactNode;
}

export function Menu({ label, trigger, children }: MenuProps) {
  return (
    <Popover
      role="menu"
      className="menu"
      aria-label={label}
      trigger={(props) => trigger({ ...props, 'aria-haspopup': 'menu' })}
      onKeyDown={(event) => {
        moveBetweenRows(event);
        if (event.defaultPrevented) event.stopPropagation();
      }}
    >
      {children}
    </Popover>
  );
}

interface ItemProps {
  icon?: LucideIcon;
  /** Makes it one of a set of choices. */
  checked?: boolean;
  onSelect(): void;
  children: ReactNode;
}

export function MenuItem({ icon: Icon = Check, checked, onSelect, children }: ItemProps) {
  const role = checked === undefined ? { role: 'menuitem' } : { role: 'menuitemradio', 'aria-checked': checked };
  return (
    <button
      type="button"
      {...role}
      data-column="menu"
      tabIndex={-1}
      onClick={({ currentTarget }) => {
        currentTarget.closest<HTMLElement>('[popover]')?.hidePopover();
        onSelect();
      }}
    >
      <Icon aria-hidden />
      <span className="truncate">{children}</span>
    </button>
  );
}
