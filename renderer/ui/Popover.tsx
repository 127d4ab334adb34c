import { type ComponentProps, type ReactNode, useId, useLayoutEffect, useRef, useState } from 'react';
import './popover.css';

const GAP_PX = 6;
const MARGIN_PX = 8;

export type TriggerProps = Pick<ComponentProps<'button'>, 'ref' | 'popoverTarget' | 'aria-expanded'>;

interface Props extends Omit<ComponentProps<'div'>, 'children'> {
  /** Draws the button that opens it. */
  trigger(props: TriggerProps): ReactNode;
  children: ReactNode;
}

/** Beside its button, on the side that has room for it. */
function place(panel: HTMLElement, button: DOMRect): void {
  const [below, above] = [innerHeight - button.bottom, button.top];
  const isBelow = below > above || below > panel.scrollHeight + GAP_PX + MARGIN_PX;
  const left = Math.max(MARGIN_PX, Math.min(button.left, innerWidth - panel.offsetWidth - MARGIN_PX));
  panel.style.inset = isBelow
    ? `${button.bottom + GAP_PX}px auto auto ${left}px`
    : `auto auto ${innerHeight - button.top + GAP_PX}px ${left}px`;
  panel.style.maxHeight = `${(isBelow ? below : above) - GAP_PX - MARGIN_PX}px`;
}

/** A panel that takes the focus, and closes at Escape, at a click outside, or when the focus leaves it. */
export function Popover({ trigger, children, className = '', onKeyDown, ...rest }: Props) {
  const id = useId();
  const [open, setOpen] = useState(false);
  const button = useRef<HTMLButtonElement>(null);
  const panel = useRef<HTMLDivElement>(null);

  useLayoutEffect(() => {
    const [element, anchor] = [panel.current, button.current];
    if (!open || !element || !anchor) return;
    const update = () => place(element, anchor.getBoundingClientRect());
    update();
    (element.querySelector<HTMLElement>('[aria-checked="true"]') ?? element.querySelector('button') ?? element).focus();
    window.addEventListener('resize', update);
    return () => window.removeEventListener('resize', update);
  }, [open]);

  return (
    <>
      {trigger({ ref: button, popoverTarget: id, 'aria-expanded': open })}
      <div
        role="dialog"
        {...rest}
        id={id}
        ref={panel}
        popover="auto"
        tabIndex={-1}
        className={`popover card ${className}`}
        onToggle={({ newState }) => setOpen(newState === 'open')}
        onBlur={({ currentTarget, relatedTarget: next }) => {
          if (next && next !== button.current && !currentTarget.contains(next)) currentTarget.hidePopover();
        }}
        onKeyDown={(event) => {
          onKeyDown?.(event);
          // It would also close whatever lies behind.
          if (event.key === 'Escape') event.stopPropagation();
        }}
      >
        {open && children}
      </div>
    </>
  );
}
