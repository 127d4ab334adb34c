/** Scrolls a page to the start of its highlight, or to its top when it has none. */
export function reveal(page: HTMLElement): void {
  const desk = page.closest('.viewer-desk');
  const mark = page.querySelector('mark')?.getBoundingClientRect();
  if (!desk) return;
  if (!mark) {
    desk.scrollTo({ top: 0 });
    return;
  }
  const frame = desk.getBoundingClientRect();
  desk.scrollBy({ top: mark.top - frame.top - frame.height / 3, left: mark.left - frame.left - frame.width / 8 });
}
