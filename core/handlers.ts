import type { Input, Replies, RequestName } from './app/api.ts';

/** The handlers of every request whose name begins with `Feature`. Their input has been validated. */
export type Handlers<Feature extends string = string> = {
  [Name in Extract<RequestName, `${Feature}.${string}`>]: (
    input: Input<Name>,
  ) => Replies[Name] | Promise<Replies[Name]>;
};

/** For a request that has nothing to reply. */
export async function done(work: unknown): Promise<null> {
  await work;
  return null;
}
