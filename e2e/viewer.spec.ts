import { join } from 'node:path';
import type { Locator } from '@playwright/test';
import { buildPdf } from '../core/documents/pdf/small-pdf-testing.ts';
import { PHOTO, photograph, withScan } from '../core/documents/pdf/testing.ts';
import { type Carrel, expect, test } from './support/carrel.ts';

/** With no model, an answer quotes the documents word for word. */
const startWithoutModels = (carrel: Carrel) => carrel.start({ CARREL_MODELS: join(carrel.folder, 'models') });

async function openCitation(carrel: Carrel, question: string): Promise<Locator> {
  const turn = await carrel.ask(question);
  await turn.getByRole('button', { name: /^Citation 1/ }).click();
  return carrel.viewer.locator('mark');
}

/** The left end of a mark's foot, in fractions of its page. */
function footOf(mark: Locator): Promise<number[]> {
  return mark.evaluate((element) => {
    const page = (element.closest('.sheet') as Element).getBoundingClientRect();
    const { left, bottom } = element.getBoundingClientRect();
    return [(left - page.left) / page.width, (bottom - page.top) / page.height];
  });
}

const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 2));

test('a passage is highlighted on a scanned page and on an image', async ({ carrel }) => {
  await startWithoutModels(carrel);
  const picture = (text: string) => photograph([{ text, x: 40, y: 60, size: 14 }]);
  await carrel.add({
    'scan.pdf': await withScan(await buildPdf(['A cover.', '']), await picture('The otter lives under the old mill.')),
    'photo.png': (await picture('The heron nests in the tall elm.')).toBuffer('image/png'),
  });

  const mark = await openCitation(carrel, 'Where does the otter live?');
  await expect(mark).toHaveText('The otter lives under the old mill.');
  await expect(carrel.viewer.locator('canvas')).toBeVisible();
  expect(await footOf(mark)).toEqual(near(140 / 595.3, 160 / 841.9));

  await openCitation(carrel, 'Which tree has the heron nests?');
  await expect(mark).toHaveText('The heron nests in the tall elm.');
  await carrel.viewer.getByRole('button', { name: 'Zoom in' }).click();
  expect(await footOf(mark)).toEqual(near(40 / PHOTO.width, 60 / PHOTO.height));
});

test('a long table opens at the cited row, under its header, and is not laid out whole', async ({ carrel }) => {
  await startWithoutModels(carrel);
  const rows = Array.from({ length: 6000 }, (_, row) => `${row === 4000 ? 'walrus' : 'gull'},Pier ${row},${row % 9}`);
  await carrel.add({ 'sightings.csv': `Animal,Place,Count\n${rows.join('\n')}` });

  const mark = await openCitation(carrel, 'Where was the walrus?');
  await expect(mark.filter({ hasText: 'walrus' })).toBeVisible();
  await expect(mark.first()).toBeInViewport();
  await expect(carrel.viewer.locator('th')).toHaveText(['Animal', 'Place', 'Count']);
  await expect(carrel.viewer.locator('th').first()).toBeInViewport();
  expect(await carrel.viewer.locator('tr').count()).toBeLessThan(rows.length / 2);
});
