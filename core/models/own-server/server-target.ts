import { z } from 'zod';
import { CarrelError } from '../../base/errors.ts';
import type { EngineSetup, GenerateRequest, Generation, Prompt } from '../../engine/types.ts';
import type { Network } from '../../network/network.ts';
import type { Database } from '../../store/database.ts';
import { StoredValue } from '../../store/stored-value.ts';
import type { CallOptions, TextWriter, WriterModel } from '../choice/writer.ts';
import { ServerClient, toAddress } from './client.ts';
import { ServerReply } from './reply.ts';
import { estimateTokens, toServerRequest } from './request.ts';
import type { ServerInfo } from './types.ts';
import { labelLogits, WEIGHING } from './weigh.ts';

/** For a server that does not say. */
const USUAL_CONTEXT = 4096;

const savedSchema = z.object({
  address: z.string(),
  key: z.string().optional(),
  model: z.string(),
  models: z.array(z.string()),
  vision: z.boolean().optional(),
});
type Saved = z.infer<typeof savedSchema>;

const describe = ({ key, ...rest }: Saved): ServerInfo => ({ ...rest, hasKey: key !== undefined });

/** The user's own server, in the engine's place. */
export class ServerTarget implements TextWriter {
  readonly #saved: StoredValue<Saved>;
  readonly #network: Network;

  constructor(db: Database, network: Network) {
    this.#saved = new StoredValue(db, 'remote.server', savedSchema);
    this.#network = network;
  }

  get(): ServerInfo | null {
    const saved = this.#saved.get();
    return saved ? describe(saved) : null;
  }

  async set(wanted: { address: string; key?: string; model?: string; vision?: boolean }): Promise<ServerInfo> {
    const address = toAddress(wanted.address);
    const before = this.#saved.get();
    const kept = before && new URL(before.address).origin === new URL(address).origin ? before.key : undefined;
    const key = (wanted.key ?? kept)?.trim() || undefined;
    if (key && /[^ -~]/.test(key)) throw new CarrelError('bad-key', 'The key holds characters that no key has.');
    await using client = new ServerClient(this.#network, { address, key }, {});
    const listed = await client.models();
    const models = listed.map(({ id }) => id);
    const model = wanted.model ?? models.find((id) => id === before?.model) ?? (models[0] as string);
    if (!models.includes(model)) throw new CarrelError('model-unknown', `The server has no model named ${model}.`);
    await client.contextSize(listed.find(({ id }) => id === model));
    // Consent to send pictures is for one model at one address.
    const vision = wanted.vision ?? (before?.address === address && before.model === model && before.vision);
    const saved = { address, key, model, models, ...(vision && { vision }) };
    this.#saved.set(saved);
    return describe(saved);
  }

  remove(): void {
    this.#saved.set(undefined);
  }

  /** Asks each time, because the server may have been started again with another context. */
  async load(setup: EngineSetup, { signal }: CallOptions = {}): Promise<WriterModel> {
    const saved = this.#require();
    await using client = new ServerClient(this.#network, saved, { signal });
    const listed = (await client.models()).find(({ id }) => id === saved.model);
    const contextSize = (await client.contextSize(listed)) ?? setup.cache?.contextSize ?? USUAL_CONTEXT;
    const name = `${saved.model.split(/[\\/]/).at(-1)} at ${new URL(saved.address).host}`;
    return { name, kind: 'chat', contextSize, notes: [], canSee: saved.vision, parameters: listed?.meta?.n_params };
  }

  async countTokens(_setup: EngineSetup, prompts: Prompt[]): Promise<number[]> {
    return prompts.map(estimateTokens);
  }

  /** A server has to write one token for this. */
  async weigh(setup: EngineSetup, prompt: Prompt, labels: string[][], { signal }: CallOptions = {}): Promise<number[]> {
    const saved = this.#require();
    const { route, body } = toServerRequest(saved.model, { setup, prompt, maxTokens: 1, sampling: { temperature: 0 } });
    await using client = new ServerClient(this.#network, saved, { signal, patient: true });
    for await (const chunk of client.stream(route, { ...body, ...WEIGHING })) {
      const logits = labelLogits(chunk, labels);
      if (logits) return logits;
    }
    const names = labels.map(([name]) => name).join(' or ');
    throw new CarrelError(
      'server-failed',
      `The server at ${new URL(saved.address).host} gave no probability for ${names}.`,
    );
  }

  async generate(request: GenerateRequest, { signal, onEvent }: CallOptions = {}): Promise<Generation> {
    const saved = this.#require();
    const { route, body } = toServerRequest(saved.model, request);
    const reply = new ServerReply(estimateTokens(request.prompt), onEvent);
    await using client = new ServerClient(this.#network, saved, { signal, patient: true });
    try {
      for await (const chunk of client.stream(route, body)) reply.add(chunk);
    } catch (error) {
      if (signal?.aborted) return reply.toGeneration('cancelled');
      throw error;
    }
    if (reply.finish) return reply.toGeneration(reply.finish);
    throw new CarrelError('server-failed', `The server at ${new URL(saved.address).host} broke off its answer.`);
  }

  #require(): Saved {
    const saved = this.#saved.get();
    if (!saved) throw new CarrelError('server-missing', 'No server has been set up. Add one under Models.');
    return saved;
  }
}
