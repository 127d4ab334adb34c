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
