import { isShort } from '../engine/interludes.ts';
import type { Exchange } from './exchange.ts';
import { completionParameters, readParameters } from './parameters.ts';
import { writerNamed } from './served-models.ts';
import type { InTurn, Services } from './services.ts';
import { Envelope, isCut, toDecoding, write } from './writing.ts';

/** OpenAI's default for this route. */
const USUAL_LENGTH = 16;

export async function complete(services: Services, exchange: Exchange, inTurn: InTurn): Promise<void> {
  const parameters = readParameters(completionParameters, await exchange.readJson());
  const { name, choice } = await writerNamed(services, parameters.model);
  const envelope = new Envelope(exchange, parameters, 'text', name);
  const request = {
    ...toDecoding({ max_tokens: USUAL_LENGTH, ...parameters }),
    prompt: { raw: parameters.prompt[0] ?? '' },
  };
  const begin = () => (text: string) => envelope.chunk({ text });
  const generation = await inTurn(
    parameters,
    () => write(services, { choice, request, signal: exchange.signal, begin }),
    isShort(request),
  );
  const { text, stats, notes } = generation;
  envelope.end(
    { whole: { text }, last: { text: '' } },
    { reason: isCut(generation) ? 'length' : 'stop', stats, extras: { notes } },
  );
}
