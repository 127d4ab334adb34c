import type { KeyboardEvent } from 'react';

/** A `ref` for the field that the user came for. */
export function focusOnMount(element: HTMLElement | null): void {
  element?.focus();
}

/** For after an action that may have removed the control that held the focus. */
export function rescueFocus(): void {
  requestAnimationFrame(() => {
    if (document.activeElement === document.body) document.querySelector('main')?.focus();
  });
}

/** For a list's `onKeyDown`: the arrows, Home and End move to the control with the same `data-column` in another row. */
export function moveBetweenRows(event: KeyboardEvent<HTMLElement>): void {
  const { target, currentTarget: list, key } = event;
  if (!(target instanceof HTMLElement) || !target.dataset.column) return;
  const column = [...list.querySelectorAll<HTMLElement>(`[data-column="${target.dataset.column}"]`)];
  const at = column.indexOf(target);
  const next = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: column.length - 1 }[key];
  if (next === undefined) return;
  event.preventDefault();
  column[next]?.focus();
}
