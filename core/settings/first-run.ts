// The writer of someone who has not chosen one: which to offer, and getting it.

import { CATALOGUE, RANKED, STARTER } from '../models/catalogue.ts';
import type { Estimator } from '../models/fit/estimator.ts';
import { FIRST_CANDIDATES, firstOffers, memoryOfMachine } from '../models/fit/first-offers.ts';
import { isRefusal } from '../models/hub/refusal.ts';
import { hubSettings } from '../models/hub/settings.ts';
import type { ModelLibrary } from '../models/library.ts';
import type { ModelFit, ModelOffer, ModelPair } from '../models/types.ts';
import type { SettingsStore } from './settings.ts';

/** After this long, the choice goes by the size of the memory alone. */
const MEASURING_MS = 15_000;

interface Parts {
  models: ModelLibrary;
  estimator: Pick<Estimator, 'estimate'>;
  settings: SettingsStore;
}

interface Options {
  signal?: AbortSignal;
}

export class FirstRun {
  readonly #parts: Parts;
  /** Kept, so that the offer does not change between being shown and being taken. */
  #fits: Promise<Record<string, ModelFit> | undefined> | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** False for whoever chose a target, or has the starter, which is the default. */
  async needsWriter(): Promise<boolean> {
    const { models, settings } = this.#parts;
    return settings.chosen().target === undefined && !(await models.locate(STARTER));
  }

  /** Puts a chat model that is installed to use, if a writer is needed. It downloads nothing. */
  async adopt(): Promise<void> {
    const target = (await this.needsWriter()) && (await this.#installed());
    if (target) this.#parts.settings.set({ target });
  }

  /** Best first, each the stand-by for the one before. It uses no network. */
  async offers({ signal }: Options = {}): Promise<ModelOffer[]> {
    if (!(await this.needsWriter())) return [{ target: STARTER }];
    const installed = await this.#installed();
    if (installed) return [{ target: installed }];
    this.#fits ??= this.#measure(signal);
    const fits = await this.#fits;
    signal?.throwIfAborted();
    const begun = (await this.#parts.models.list()).filter(({ progress }) => progress).map(({ id }) => id);
    return firstOffers({ fits, memoryBytes: memoryOfMachine(), begun });
  }

  /** The first of these that the hub serves. If it refuses them all, the last refusal is thrown. */
  async firstServed<Offer extends ModelPair>(
    offers: Offer[],
    { signal, onRefusal }: Options & { onRefusal?: (offer: Offer, error: unknown) => void } = {},
  ): Promise<Offer> {
    const [offer, ...rest] = offers as [Offer, ...Offer[]];
    try {
      await this.#parts.models.probe(offer.target, { signal });
      return offer;
    } catch (error) {
      if (!isRefusal(error) || rest.length === 0) throw error;
      onRefusal?.(offer, error);
      return this.firstServed(rest, { signal, onRefusal });
    }
  }

  /** The target is in use as soon as it is there, unless the user chose another meanwhile. */
  async take({ target, draft }: ModelPair, options: Options = {}): Promise<void> {
    const { models, settings } = this.#parts;
    const { id } = await models.get(target, options);
    if (settings.chosen().target === undefined) settings.set({ target: id });
    if (draft) await models.get(draft, options);
  }

  async #installed(): Promise<string | undefined> {
    const { models } = this.#parts;
    for (const { id, repository } of [...RANKED, ...CATALOGUE.filter(({ chat, rank }) => chat && !rank)]) {
      // It may have been downloaded by its repository id before the catalogue listed it.
      for (const name of [id, repository]) if (await models.locate(name)) return name;
    }
    return undefined;
  }

  async #measure(signal?: AbortSignal): Promise<Record<string, ModelFit> | undefined> {
    const { models, estimator } = this.#parts;
    try {
      // Nothing could be downloaded, so the timing would be wasted.
      if (hubSettings(models.hub.env).offline) return undefined;
      const patience = AbortSignal.timeout(MEASURING_MS);
      const only = FIRST_CANDIDATES.map(({ id }) => id);
      return (await estimator.estimate({ only, signal: signal ? AbortSignal.any([signal, patience]) : patience })).fits;
    } catch {
      // An offer without a `fit` says that it was chosen unmeasured.
      return undefined;
    }
  }
}
