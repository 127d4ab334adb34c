/** Runs tasks one after another, in the order of their arrival. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  run<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    const result = this.#last.then(task);
    this.#last = result.catch(() => {});
    return result;
  }

  /** Resolves once all that have arrived so far have ended, however they did. */
  async settled(): Promise<void> {
    await this.#last;
  }
}

/** One at a time, since a model serves one call at a time. */
export async function inTurn<Item, Result>(
  items: Item[],
  work: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const [index, item] of items.entries()) results.push(await work(item, index));
  return results;
}
