// The first download goes on while other screens are shown, so its state is kept outside the welcome screen.
import { create } from 'zustand';
import type { ModelOffer } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { install, pause, useModels } from '../models/store.ts';
import { loadSettings } from '../settings/store.ts';
import { messageOf } from '../ui/format.ts';

interface FirstSet {
  /** Absent while this computer is being measured. */
  offers?: ModelOffer[];
  /** The writer that the button was last pressed for. */
  agreed?: string;
  /** The press that is being carried out. */
  press?: symbol;
  error?: string;
}

export const useFirstSet = create<FirstSet>(() => ({}));

export async function loadOffers(): Promise<ModelOffer[]> {
  const offers = await request('models.firstOffers', {});
  useFirstSet.setState({ offers });
  return offers;
}

/** Those that the hub has not refused. Once it has refused them all, they can all be tried again. */
export function openOffers(offers: ModelOffer[], { models } = useModels.getState()): ModelOffer[] {
  const open = offers.filter(({ target }) => !models.some(({ id, refused }) => id === target && refused));
  return open.length > 0 ? open : offers;
}

export async function getFirstSet(withWriter: boolean): Promise<void> {
  const press = Symbol();
  const isCurrent = () => useFirstSet.getState().press === press;
  useFirstSet.setState({ press, error: undefined });
  try {
    if (withWriter) {
      const offers = openOffers(useFirstSet.getState().offers ?? (await loadOffers()));
      if (!isCurrent()) return;
      useFirstSet.setState({ agreed: offers[0]?.target });
      await install(request('models.getFirstSet', { offers: offers.map(({ target, draft }) => ({ target, draft })) }));
      await loadSettings();
    } else await install(request('models.getStarterSet', { searchOnly: true }));
    if (isCurrent()) useFirstSet.setState({ press: undefined });
  } catch (error) {
    if (isCurrent()) useFirstSet.setState({ press: undefined, error: messageOf(error) });
  }
}

export function pauseFirstSet(ids: string[]): void {
  useFirstSet.setState({ press: undefined });
  for (const id of ids) pause(id);
}
