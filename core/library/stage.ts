import { setImmediate as nextTurn } from 'node:timers/promises';

/** Works on its jobs one at a time, in the order of their arrival. */
export class Stage<Job> {
  readonly #work: (job: Job, signal: AbortSignal) => Promise<void>;
  readonly #jobs = new Set<Job>();
  #current: { job: Job; controller: AbortController } | undefined;
  #running: Promise<void> | undefined;

  /** `work` never rejects. Its signal fires when its job leaves the stage, or goes to the back of it. */
  constructor(work: (job: Job, signal: AbortSignal) => Promise<void>) {
    this.#work = work;
  }

  get jobs(): ReadonlySet<Job> {
    return this.#jobs;
  }

  get current(): Job | undefined {
    return this.#current?.job;
  }

  /** A job that is here already goes to the back, and starts over. */
  add(job: Job): void {
    this.remove(job);
    this.#jobs.add(job);
    this.#running ??= this.#run();
  }

  remove(job: Job): void {
    this.#jobs.delete(job);
    if (this.#current?.job !== job) return;
    this.#current.controller.abort();
    this.#current = undefined;
  }

  async settled(): Promise<void> {
    await this.#running;
  }

  async #run(): Promise<void> {
    await nextTurn();
    // A set's iterator also visits what is added on the way.
    for (const job of this.#jobs) {
      const controller = new AbortController();
      this.#current = { job, controller };
      await this.#work(job, controller.signal);
      if (!controller.signal.aborted) this.#jobs.delete(job);
      this.#current = undefined;
      await nextTurn();
    }
    this.#running = undefined;
  }
}
