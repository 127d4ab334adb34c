import { join } from 'node:path';
import { feedbackIn } from '../core/chats/feedback.ts';
import { openStore } from '../core/store/store.ts';
import { absentKeychain } from '../core/store/testing.ts';
import { readFeedback } from '../core/tuning/signals.ts';
import { NICKNAMED, rateNicknames } from '../core/tuning/testing.ts';
import { audit } from './support/audit.ts';
import { expect, test } from './support/carrel.ts';

test('feedback is kept, search is tuned to it and untuned, and one-model search names its cost', async ({ carrel }) => {
  const page = await carrel.start();
  await carrel.add(Object.fromEntries(NICKNAMED.texts.map((text, at) => [`job ${at}.txt`, text])));
  const { db, close } = await openStore({ home: join(carrel.folder, 'home'), keychain: absentKeychain });
  const tuning = page.getByRole('region', { name: 'Tuning' });

  await test.step('an opened citation and a correction', async () => {
    const turn = await carrel.ask('What did the tractor need?');
    await turn.getByRole('button', { name: /^Citation 1/ }).click();
    await expect.poll(() => readFeedback(db, feedbackIn(db)).signals[0]?.helpful).toHaveLength(1);
    await page.keyboard.press('Escape');
    await turn.getByRole('button', { name: 'Correct the answer' }).click();
    await carrel.dialog.getByRole('textbox').fill('a <b>clutch</b>');
    await audit('correction', carrel.dialog);
    await page.keyboard.press('Enter');
    await expect(turn).toContainText('Your correction: a <b>clutch</b>');
    db.exec('UPDATE turns SET correction = NULL');
  });

  await test.step('tuning, with a pause', async () => {
    rateNicknames(db);
    // Without a model to write questions, only the feedback is used.
    db.exec(`INSERT INTO settings VALUES ('target', '"qwen3-4b"')`);
    await carrel.goTo('Library');
    await page.getByRole('radio', { name: 'Tuning' }).check();
    await expect(tuning).toContainText('65 questions so far');
    await tuning.getByRole('button', { name: 'Tune to my library' }).click();
    await tuning.getByRole('button', { name: 'Pause' }).click();
    await tuning.getByRole('button', { name: 'Resume tuning' }).click();
    await expect(tuning).toContainText(/In use.*Score before.*65 from your chats/s);
    await audit('tuning', tuning);
    await tuning.getByRole('button', { name: 'Undo' }).click();
    await expect(tuning).not.toContainText('In use');
    db.exec(`DELETE FROM settings WHERE name = 'target'`);
    close();
  });

  await test.step('one-model search', async () => {
    await carrel.goTo('Settings');
    await page.getByLabel('Search model').selectOption('Your chat model…');
    await expect(page.getByText(/flan-t5-base needs .* to index 22 passages/)).toBeVisible();
    await audit('one-model', page.getByRole('region', { name: 'Documents' }));
  });
});
