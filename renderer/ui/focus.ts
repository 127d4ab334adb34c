/** A `ref` for the field that the user came for. */
export function focusOnMount(element: HTMLElement | null): void {
  element?.focus();
}
