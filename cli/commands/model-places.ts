import type { Places } from '../../core/models/places/places.ts';
import type { ModelPlace } from '../../core/models/types.ts';
import type { JsonFlag } from '../flags.ts';
import { print, printJson, printTable } from '../terminal.ts';
import { withRuntime } from '../with-core.ts';

export const list = (flags: JsonFlag): Promise<void> => report(flags, (places) => places.scan());
export const add = (path: string, flags: JsonFlag): Promise<void> => report(flags, (places) => places.add(path));
export const remove = (path: string, flags: JsonFlag): Promise<void> => report(flags, (places) => places.forget(path));

function report({ json }: JsonFlag, change: (places: Places) => Promise<ModelPlace[]>): Promise<void> {
  return withRuntime(async ({ models }) => {
    const found = await change(models.places);
    const all = await models.places.models();
    const places = found.map((place) => ({
      ...place,
      models: all.filter((model) => model.place === place.path).map(({ id }) => id),
    }));
    if (json) return printJson({ places });
    if (places.length === 0) return print('No places. Add one with: carrel models places add PATH');
    printTable([
      ['PLACE', 'FROM', 'MODELS', ''],
      ...places.map((place) => [place.path, place.app ?? 'added', String(place.models.length), place.problem ?? '']),
    ]);
  });
}
