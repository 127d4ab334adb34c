import type { Exchange } from './exchange.ts';
import { embeddingParameters, readParameters } from './parameters.ts';
import { invalid, Refusal, unsupported } from './refusal.ts';
import { embedderNamed } from './served-models.ts';
import type { InTurn, Services } from './services.ts';

/** A long list takes several turns, so that other clients get theirs meanwhile. */
const TEXTS_PER_TURN = 32;

export async function embed(services: Services, exchange: Exchange, inTurn: InTurn): Promise<void> {
  const parameters = readParameters(embeddingParameters, await exchange.readJson());
  const { input, dimensions, truncate, encoding_format } = parameters;
  const { encoders } = services;
  const { signal } = exchange;
  if (input.includes('')) throw invalid(`input[${input.indexOf('')}]`, 'the text is empty.');
  const { name, id: model } = await embedderNamed(services, parameters.model);

  const { counts, limit } = await inTurn(parameters, () => encoders.countTokens(input, model, signal));
  const long = counts.findIndex((count) => count > limit);
  if (long >= 0 && !truncate) {
    const message = `input[${long}] is longer than the ${limit} tokens that ${name} reads. Split it, or set 'truncate' to true.`;
    throw new Refusal(400, 'context_length_exceeded', message, 'input');
  }

  const vectors: Float32Array[] = [];
  while (vectors.length < input.length) {
    const texts = input.slice(vectors.length, vectors.length + TEXTS_PER_TURN);
    vectors.push(...(await inTurn(parameters, () => encoders.embed(texts, signal, { model }))));
    const length = vectors[0]?.length;
    if (dimensions && dimensions !== length) throw unsupported('dimensions', `${name} gives ${length} dimensions.`);
  }

  const encode = (vector: Float32Array): string | number[] =>
    encoding_format === 'base64'
      ? Buffer.from(vector.buffer, vector.byteOffset, vector.byteLength).toString('base64')
      : [...vector];
  const tokens = counts.reduce((sum, count) => sum + Math.min(count, limit), 0);
  exchange.reply({
    object: 'list',
    model: name,
    data: vectors.map((vector, index) => ({ object: 'embedding', index, embedding: encode(vector) })),
    usage: { prompt_tokens: tokens, total_tokens: tokens },
  });
}
