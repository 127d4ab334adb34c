import { removalCosts } from '../../core/app/removal-costs.ts';
import { CarrelError } from '../../core/base/errors.ts';
import { eraseCitingAnswers } from '../../core/chats/citing-answers.ts';
import { plural } from '../../core/text/words.ts';
import { confirm } from '../confirm.ts';
import type { JsonFlag } from '../flags.ts';
import { documentsAt } from '../scope.ts';
import { inLine, notice, print, printJson } from '../terminal.ts';
import { untilInterrupted, withWorkspace } from '../with-core.ts';

export const TUNING_ERASED =
  'The tuning of search had learned from this, and went with it. To tune again, run: carrel tune';

type RemoveFlags = JsonFlag & { missing?: boolean; eraseAnswers?: boolean };

export function remove(paths: string[], { json, missing, eraseAnswers }: RemoveFlags): Promise<void> {
  if (paths.length === 0 && !missing)
    throw new CarrelError('invalid-input', 'Name the documents to remove, or give --missing.');
  return withWorkspace(async (context) => {
    const { library, store, signal } = context;
    const named = paths.length > 0 ? documentsAt(library, paths) : library.list();
    const documents = named.filter(({ status }) => !missing || status === 'missing');
    const documentIds = documents.map(({ id }) => id);
    const { answers, erasesTuning } = removalCosts(context, { documentIds });
    const canAsk = process.stdin.isTTY && process.stderr.isTTY && !json;
    if (canAsk && erasesTuning && !(await confirm('The tuning of search will be erased too. Go on?', signal))) return;
    const citing = `${plural(answers, 'answer')} in your chats`;
    const erases =
      answers > 0 &&
      (eraseAnswers || (canAsk && (await confirm(`Also erase the ${citing} that cite this?`, signal, false))));
    const erasedAnswers = erases ? eraseCitingAnswers(store.db, documentIds) : 0;
    await untilInterrupted(context, () => library.remove(documentIds));

    const removed = documents.map(({ path }) => path);
    if (json) printJson({ removed, ...(eraseAnswers && { erasedAnswers }) });
    else for (const path of removed) print(`removed   ${inLine(path)}`);
    if (answers > erasedAnswers)
      notice(`The quotes are gone from ${citing}, but not what the model wrote. --erase-answers erases that too.`);
    if (erasesTuning) notice(TUNING_ERASED);
  });
}
