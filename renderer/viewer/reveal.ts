/** Scrolls a page to the start of its highlight, or to its top when it has none. */
export function reveal(page: HTMLElement): void {
  const desk = page.closest('.viewer-desk');
  const first = page.querySelector('mark');
  if (!desk) return;
  if (!first) {
    desk.scrollTo({ top: 0 });
    return;
  }
  // A table scrolls by itself.
  first.closest('td, th')?.scrollIntoView({ block: 'center', inline: 'nearest' });
  const table = first.closest('.text-table');
  const mark = first.getBoundingClientRect();
  const frame = desk.getBoundingClientRect();
  const top = table ? table.getBoundingClientRect().top - frame.height / 10 : mark.top - frame.height / 3;
  desk.scrollBy({ top: top - frame.top, left: mark.left - frame.left - frame.width / 8 });
}
