import { join } from 'node:path';
import type { Paths } from '../base/paths.ts';
import { OcrLanguages } from '../documents/ocr/languages.ts';
import { Engine } from '../engine/engine.ts';
import { inspectModel } from '../gguf/inspect.ts';
import { Estimator } from '../models/fit/estimator.ts';
import { ModelLibrary } from '../models/library.ts';
import { Network } from '../network/network.ts';
import { createEncoders } from '../search/encoders/index.ts';
import type { Encoders } from '../search/types.ts';
import type { CoreEvent } from './events.ts';

/** The models and the processes that run them. It needs no store, and starts nothing until it is used. */
export interface Runtime {
  models: ModelLibrary;
  estimator: Estimator;
  encoders: Encoders;
  engine: Engine;
  /** For the small models that serve a stage of an answer, so that the target stays loaded. */
  smallEngine: Engine;
  ocr: OcrLanguages;
  network: Network;
  /** Deletes a downloaded model with its side file and its heads. */
  removeModel(id: string): Promise<void>;
  close(): Promise<void>;
}

export function createRuntime(
  paths: Pick<Paths, 'models'> & Partial<Paths>,
  emit: (event: CoreEvent) => void = () => {},
): Runtime {
  const network = new Network(paths.home, () => emit({ type: 'network' }));
  const models = new ModelLibrary({
    folder: paths.models,
    home: paths.home,
    network,
    onChange: (model) => emit({ type: 'model', model }),
  });
  const encoders = createEncoders({ locate: (role) => models.locate(role === 'embed' ? 'embedder' : 'reranker') });
  const engine = new Engine(paths.models);
  const smallEngine = new Engine(paths.models);
  return {
    models,
    estimator: new Estimator(models, engine),
    encoders,
    engine,
    smallEngine,
    ocr: new OcrLanguages(join(paths.models, 'ocr'), process.env, network),
    network,
    async removeModel(id) {
      const path = await models.locate(id).catch(() => undefined);
      const heads =
        path &&
        (await inspectModel(path)
          .then((file) => engine.headsOf(file))
          .catch(() => undefined));
      await models.remove(id);
      if (heads) await heads.remove();
      if (path) await engine.removeSideFile(path);
    },
    close: async () =>
      void (await Promise.allSettled([models.close(), encoders.close(), engine.close(), smallEngine.close()])),
  };
}
