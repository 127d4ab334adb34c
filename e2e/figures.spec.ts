import { buildDeck, harvestReport, pictureOf } from '../core/documents/figures/testing.ts';
import { audit } from './support/audit.ts';
import { expect, test } from './support/carrel.ts';

test('a figure appears with its answer, opens its page, and goes with its document', async ({ carrel }) => {
  const page = await carrel.startWithoutModels();
  const picture = await pictureOf(['Oban\t4.2 metres', 'Dover\t6.7 metres']);
  await carrel.add({
    'orchard.pdf': await harvestReport(),
    'tides.pptx': buildDeck([{ title: 'Tides', picture, below: 'Figure 1: Height of the spring tide' }]),
  });
  const turn = await carrel.ask('How many tonnes of pears were harvested?');
  const thumbnail = turn.getByRole('list', { name: 'Figures' }).getByRole('button');
  await expect(thumbnail).toHaveText(/orchard\.pdf.*page 2.*Tonnes of fruit.*Read from its text/);
  await expect(thumbnail.locator('img')).toHaveJSProperty('naturalWidth', 1024);
  await audit('figure-thumbnail', thumbnail);
  await thumbnail.press('Enter');
  await expect(carrel.viewer.getByRole('region', { name: 'Page 2' }).locator('mark.frame')).toBeInViewport();
  await audit('figure', carrel.viewer);

  await carrel.ask('How high is the spring tide at Oban?');
  await thumbnail.click();
  await expect(carrel.viewer.getByRole('img', { name: /spring tide/ })).toBeVisible();
  await audit('figure-on-slide', carrel.viewer);

  await carrel.goTo('Library');
  await page.getByRole('button', { name: 'Remove tides.pptx' }).click();
  await carrel.dialog.getByRole('button', { name: 'Remove' }).click();
  await page
    .getByRole('navigation')
    .getByRole('button', { name: /^How many tonnes/ })
    .click();
  await expect(thumbnail).toContainText('no longer in the library');
  await expect(thumbnail.locator('img')).toHaveCount(0);
});
