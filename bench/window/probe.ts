// Watches the page's own thread. The scripts are text, as they run in the browser and this project has no DOM types.
import type { Page } from '@playwright/test';

/** For `addInitScript`. The browser reports every task of 50 ms or more. */
export const PROBE = `
  window.longTasks = [];
  new PerformanceObserver((list) => longTasks.push(...list.getEntries().map(({ duration }) => duration)))
    .observe({ type: 'longtask' });
  window.usable = new Promise((resolve) => new MutationObserver((_, observer) => {
    if (!document.querySelector('textarea[aria-label="Question"]')) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve([performance.timeOrigin, performance.now()])));
  }).observe(document, { childList: true, subtree: true }));
`;

/** When the page was asked for, and how many milliseconds later its question field was painted. */
export const whenUsable = (page: Page): Promise<[origin: number, ms: number]> => page.evaluate('usable');

/** Entries arrive a little after their task. */
const SETTLE_MS = 300;

async function takeLongTasks(page: Page): Promise<number[]> {
  await page.waitForTimeout(SETTLE_MS);
  return page.evaluate<number[]>('longTasks.splice(0)');
}

export interface Watched {
  activity: string;
  /** Their durations. */
  longTasks: number[];
  turnsDrawn: number;
}

export async function watch(page: Page, activity: string, work: () => Promise<unknown>): Promise<Watched> {
  await takeLongTasks(page);
  await work();
  const longTasks = await takeLongTasks(page);
  return { activity, longTasks, turnsDrawn: await page.locator('article').count() };
}

/** Holds the thread in a task of the page's own, which the probe has to notice. */
export const block = (page: Page, ms: number): Promise<unknown> =>
  page.evaluate(`new Promise((done) => setTimeout(() => {
    for (const end = performance.now() + ${ms}; performance.now() < end; );
    done();
  }))`);

/** Moves the transcript by `step` pixels in each of `frames` frames. */
export const scroll = (page: Page, step: number, frames: number): Promise<unknown> =>
  page.evaluate(`(async () => {
    for (let frame = 0; frame < ${frames}; frame++) {
      document.querySelector('.transcript').scrollBy(0, ${step});
      await new Promise(requestAnimationFrame);
    }
  })()`);
