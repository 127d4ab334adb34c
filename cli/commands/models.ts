import { toFailure } from '../../core/base/errors.ts';
import { formatSize } from '../../core/base/size.ts';
import { parseQuantization } from '../../core/models/quantize/types.ts';
import type { ModelFit, ModelInfo, ModelPair } from '../../core/models/types.ts';
import type { JsonFlag } from '../flags.ts';
import { withSavedToken } from '../install.ts';
import { readPassphrase } from '../secret.ts';
import { notice, percent, print, printJson, printTable, progress, status } from '../terminal.ts';
import { withRuntime, withWorkspace } from '../with-core.ts';

const HOMES: Record<ModelFit['home'], string> = {
  gpu: 'GPU',
  split: 'GPU and RAM',
  ram: 'RAM',
  streamed: 'streamed',
  none: 'too large',
};
const FIT_HEADINGS = ['FIT', 'EST. TOKENS/S'];

export function list({ json, fit }: JsonFlag & { fit?: boolean }): Promise<void> {
  return withRuntime(async (context) => {
    await context.models.places.scan().catch((error) => notice(toFailure(error).message));
    const models = await context.models.list();
    if (fit) status('Measuring this computer…');
    const estimates = fit ? await context.estimator.estimate({ signal: context.signal }) : undefined;
    if (json) return printJson({ models, ...estimates });
    printTable([
      ['MODEL', 'STATE', 'SIZE', ...(estimates ? FIT_HEADINGS : []), 'ROLE', 'TITLE', 'LICENCE'],
      ...models.map((model) => [
        model.id,
        stateOf(model),
        model.bytes ? formatSize(model.bytes) : '',
        ...(estimates ? fitCells(estimates.fits[model.id]) : []),
        model.role,
        model.title,
        model.licence ?? '',
      ]),
    ]);
    if (estimates?.recommended) print(`\n${describePair(estimates.recommended)}`);
  });
}

function stateOf({ state, progress }: ModelInfo): string {
  return progress ? `${state} at ${Math.floor((100 * progress.done) / progress.total)}%` : state;
}

function fitCells(fit: ModelFit | undefined): string[] {
  const figure = (speed: number): number => Number(speed.toPrecision(2));
  const withDraft = fit?.tokensPerSecondWithDraft ? `, ${figure(fit.tokensPerSecondWithDraft)} with draft` : '';
  return [fit ? HOMES[fit.home] : '', fit?.tokensPerSecond ? `${figure(fit.tokensPerSecond)}${withDraft}` : ''];
}

function describePair({ target, draft }: ModelPair): string {
  return `Recommended for this computer: ${target}${draft ? `, with ${draft} as its draft` : ''}.`;
}

export async function files(repository: string, { json }: JsonFlag): Promise<void> {
  const { lookUp } = await import('../../core/models/hub/look-up.ts');
  const found = await withSavedToken(({ models, signal }) => lookUp(repository, { ...models.hub, signal }));
  status('Estimating…');
  const estimates = await withSavedToken(({ estimator, signal }) =>
    estimator.estimateRepository(repository, { signal }),
  ).catch((error) => {
    if (toFailure(error).code === 'cancelled') throw error;
    notice(`The fit is not known. ${toFailure(error).message}`);
    return undefined;
  });
  if (json) return printJson({ ...found, fits: {}, ...estimates });
  printTable([
    ['MODEL', 'SIZE', 'PARTS', ...FIT_HEADINGS],
    ...found.files.map(({ id, bytes, parts }) => [id, formatSize(bytes), `${parts}`, ...fitCells(estimates?.fits[id])]),
  ]);
  if (estimates?.licence) print(`\nLicence: ${estimates.licence}`);
}

export async function get(id: string, { json }: JsonFlag): Promise<void> {
  const model = await withSavedToken(({ models, signal }) => models.get(id, { signal }));
  if (json) printJson(model);
  else print(model.path);
}

export async function quantize(id: string, flags: JsonFlag & { type: string }): Promise<void> {
  const type = parseQuantization(flags.type);
  const onProgress = (done: number, total: number): void => progress(`Quantising ${id}`, percent(done / total));
  const model = await withSavedToken(async ({ models, signal }) => {
    const result = await models.quantize(id, type, { signal, onProgress });
    const isCopy = result.path !== (await models.locate(id));
    const size = formatSize(result.bytes ?? 0);
    notice(isCopy ? `The copy is ${result.id}, of ${size}. The original stays.` : `${id} is in ${type} already.`);
    return result;
  });
  if (flags.json) printJson({ path: model.path, id: model.id });
  else print(model.path);
}

export function remove(id: string, { json }: JsonFlag): Promise<void> {
  return withRuntime(async ({ removeModel }) => {
    await removeModel(id);
    if (json) printJson({ removed: id });
    else print(`Removed ${id}.`);
  });
}

export async function token(flags: JsonFlag & { remove?: boolean }): Promise<void> {
  const given = flags.remove ? null : await readPassphrase('HF_TOKEN', 'An access token');
  await withWorkspace(async ({ hubToken }) => hubToken.set(given));
  if (flags.json) printJson({ saved: given !== null });
  else print(given === null ? 'No token is saved.' : 'The token is saved.');
}
