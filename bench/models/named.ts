import { ModelLibrary } from '../../core/models/library.ts';
import { PACKAGED_TEST_MODELS, testModel, testModelsFolder } from '../../core/models/testing.ts';

/** The path of a test model, a file or a model of the hub, which is fetched on first use. */
export async function benchModel(name: string): Promise<string> {
  const packaged = PACKAGED_TEST_MODELS.find((each) => each === name);
  if (packaged) return testModel(packaged);
  const library = new ModelLibrary({ folder: testModelsFolder });
  if (!(await library.locate(name))) {
    console.error(`Fetching ${name}, once…`);
    await library.get(name);
  }
  return (await library.locate(name)) as string;
}

/** IBM's mixture of experts, of which a token uses 8 of 32, in Q4_K_M. */
export async function benchMixture(): Promise<string> {
  const name = 'granite-3.1-1b-a400m-instruct';
  const library = new ModelLibrary({ folder: testModelsFolder });
  const ready = await library.locate(`${name}:Q4_K_M`).catch(() => undefined);
  if (ready) return ready;
  await benchModel(`ibm-granite/${name}`);
  return (await library.quantize(`ibm-granite/${name}`, 'Q4_K_M')).path;
}
