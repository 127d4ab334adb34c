/** Scrolls a page to the start of its highlight, or to its top when it has none. */
export function reveal(page: HTMLElement): void {
  const desk = page.closest('.viewer-desk');
  const first = page.querySelector('mark');
  if (!desk) return;
  if (!first) {
    desk.scrollTo({ top: 0 });
    return;
  }
  // A wide table scrolls by itself.
  first.closest('td, th')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  const mark = first.getBoundingClientRect();
  const frame = desk.getBoundingClientRect();
  desk.scrollBy({ top: mark.top - frame.top - frame.height / 3, left: mark.left - frame.left - frame.width / 8 });
}
