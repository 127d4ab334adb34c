import { join } from 'node:path';
import { AxeBuilder } from '@axe-core/playwright';
import { expect, type Locator, type Page, test } from '@playwright/test';

const WIDE = { width: 1360, height: 860 };
const NARROW = { width: 420, height: 780 };
/** A folder. With it, each theme is checked at each width and a picture is kept; without, each at one width. */
const PICTURES = process.env.CARREL_SCREENSHOTS;

const LOOKS = [
  { colorScheme: 'dark', size: NARROW },
  ...(PICTURES
    ? ([
        { colorScheme: 'light', size: NARROW },
        { colorScheme: 'dark', size: WIDE },
      ] as const)
    : []),
  { colorScheme: 'light', size: WIDE },
] as const;

export async function seriousViolations(page: Page): Promise<string[]> {
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ resultTypes: ['violations'] })
    .analyze();
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ target, failureSummary }) => `${id} at ${target}: ${failureSummary}`));
}

/** The frames that would have to be scrolled sideways. */
function overflowing(page: Page): Promise<string[]> {
  return page
    .locator('html, main, .screen, .welcome, .transcript, .viewer, dialog')
    .evaluateAll((frames) =>
      frames
        .filter((frame) => frame.scrollWidth > frame.clientWidth + 1)
        .map((frame) => frame.className || frame.tagName),
    );
}

/** Checks what the window shows, once `ready` is in it, and leaves it wide and light. */
export async function audit(name: string, ready: Locator): Promise<void> {
  const page = ready.page();
  await test.step(name, async () => {
    await expect(ready.first()).toBeVisible();
    for (const { colorScheme, size } of LOOKS) {
      const look = `${name} ${size.width} ${colorScheme}`;
      await page.setViewportSize(size);
      await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
      expect.soft(await seriousViolations(page), look).toEqual([]);
      expect.soft(await overflowing(page), look).toEqual([]);
      if (PICTURES) await page.screenshot({ path: join(PICTURES, `${look}.png`) });
    }
  });
}

/** Presses `key` until `control` has the focus, and checks that the focus shows. */
export async function tabTo(control: Locator, key: 'Tab' | 'Shift+Tab' = 'Tab'): Promise<void> {
  await expect(control).toBeVisible();
  for (let presses = 0; !(await control.evaluate((element) => element.matches(':focus'))); presses++) {
    expect(presses, `Presses of ${key} to reach ${control}`).toBeLessThan(80);
    await control.page().keyboard.press(key);
  }
  await expect(control).toBeInViewport();
  await expect(control).toHaveCSS('outline-style', 'solid');
}
