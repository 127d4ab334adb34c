// The app's writer, for a command that names none. The first such command chooses it.

import { CarrelError, toFailure } from '../core/base/errors.ts';
import { formatSize } from '../core/base/size.ts';
import { CATALOGUE, STARTER } from '../core/models/catalogue.ts';
import { isLocked } from '../core/models/lock.ts';
import type { ModelOffer } from '../core/models/types.ts';
import { confirm } from './confirm.ts';
import { install, orDoWithout } from './install.ts';
import { notice, status } from './terminal.ts';
import type { WorkspaceContext } from './with-core.ts';

const OTHERS = 'For another, see: carrel models list --fit';

/** Downloads it if need be, and gives its id. An `optional` first one is not waited for while another process gets it. */
export async function installOwnWriter(context: WorkspaceContext, { optional = false } = {}): Promise<string> {
  const { firstRun, settings } = context;
  if (await firstRun.needsWriter()) await getFirstWriter(context, optional);
  const { target } = settings.get();
  await install(context, target);
  return target;
}

async function getFirstWriter(context: WorkspaceContext, optional: boolean): Promise<void> {
  const { firstRun, models, signal } = context;
  status('Choosing a model for this computer…');
  const offers = await firstRun.offers({ signal });
  const [best] = offers as [ModelOffer];
  if (optional && (await isLocked(models.folder, best.target))) {
    throw new CarrelError('model-busy', `Another Carrel process is still downloading ${best.target}.`);
  }
  const onRefusal = (_: ModelOffer, error: unknown): void => notice(toFailure(error).message);
  const served = await firstRun.firstServed(offers, { signal, onRefusal });
  if (served === best) notice(`Getting ${describe(served)}, ${reasonFor(served)}. Ctrl-C pauses. ${OTHERS}`);
  else if (!process.stdin.isTTY || !process.stderr.isTTY) notice(`Getting ${describe(served)} instead.`);
  else if (!(await confirm(`Get ${describe(served)} instead?`, signal))) {
    throw new CarrelError('model-missing', `No model was downloaded. ${OTHERS}`);
  }
  const { target, draft } = served;
  await firstRun.take({ target }, { signal });
  if (draft) await orDoWithout(context, 'Going on without a draft model.', () => install(context, draft));
}

function describe({ target }: ModelOffer): string {
  const entry = CATALOGUE.find(({ id }) => id === target);
  return entry ? `${entry.title} (${formatSize(entry.bytes)}, ${entry.licence})` : target;
}

function reasonFor({ target, fit }: ModelOffer): string {
  if (target === STARTER) return 'as this computer has too little memory for a chat model';
  return `which suits this computer’s ${fit ? 'memory and speed' : 'memory'}`;
}
