// From a Hugging Face tokenizer.json to llama.cpp's vocabulary keys.
import { z } from 'zod';
import { TOKEN_TYPES } from '../../gguf/format.ts';
import { float32, int32, type Metadata, uint32 } from '../../gguf/write.ts';
import { readJson, unsupported } from './source.ts';

const id = z.int().min(0);
const addedTokens = z.array(z.object({ id, content: z.string(), special: z.boolean() })).default([]);
type AddedTokens = z.infer<typeof addedTokens>;

const byteLevel = z.object({ type: z.literal('ByteLevel'), add_prefix_space: z.literal(false) });
const singleDigits = z.object({ type: z.literal('Digits'), individual_digits: z.literal(true) });
/** Gives llama.cpp's name for the way in which text is cut before merging. */
const preTokenizer = z.union([
  byteLevel.transform(() => 'gpt-2'),
  z.object({ pretokenizers: z.tuple([singleDigits, byteLevel]) }).transform(() => 'smollm'),
]);

const bytePairSchema = z.object({
  added_tokens: addedTokens,
  pre_tokenizer: preTokenizer,
  model: z.object({
    vocab: z.record(z.string(), id),
    merges: z.array(z.union([z.string(), z.tuple([z.string(), z.string()]).transform((pair) => pair.join(' '))])),
  }),
});

export async function bytePairVocabulary(folder: string, size: number): Promise<Metadata> {
  const { model, added_tokens, pre_tokenizer } = await readJson(folder, 'tokenizer.json', bytePairSchema);
  return {
    'tokenizer.ggml.model': 'gpt2',
    'tokenizer.ggml.pre': pre_tokenizer,
    ...tokenTable(Object.entries(model.vocab), added_tokens, size),
    'tokenizer.ggml.merges': model.merges,
    'tokenizer.ggml.add_bos_token': false,
  };
}

const wordPieceSchema = z.object({
  added_tokens: addedTokens,
  normalizer: z.object({
    type: z.literal('BertNormalizer'),
    lowercase: z.boolean(),
    strip_accents: z.boolean().nullish(),
  }),
  model: z.object({
    continuing_subword_prefix: z.literal('##'),
    unk_token: z.string(),
    vocab: z.record(z.string(), id),
  }),
});

async function wordPieceVocabulary(folder: string, size: number): Promise<Metadata> {
  const { model, normalizer, added_tokens } = await readJson(folder, 'tokenizer.json', wordPieceSchema);
  const idOf = (token: string): Metadata[string] => {
    const found = model.vocab[token];
    if (found === undefined) throw unsupported(`its vocabulary has no ${token}`);
    return uint32(found);
  };
  // WordPiece marks the pieces that continue a word; llama.cpp marks those that begin one.
  const mark = (piece: string): string => (piece.startsWith('##') ? piece.slice(2) : `▁${piece}`);
  const pieces = Object.entries(model.vocab).map(([piece, index]): [string, number] => [mark(piece), index]);
  const added = added_tokens.filter(({ special }) => special);
  return {
    'tokenizer.ggml.model': 'bert',
    ...tokenTable(pieces, added, size),
    'tokenizer.ggml.normalizer.lowercase': normalizer.lowercase,
    'tokenizer.ggml.normalizer.strip_accents': normalizer.strip_accents ?? normalizer.lowercase,
    'tokenizer.ggml.bos_token_id': idOf('[CLS]'),
    'tokenizer.ggml.seperator_token_id': idOf('[SEP]'),
    'tokenizer.ggml.unknown_token_id': idOf(model.unk_token),
    'tokenizer.ggml.padding_token_id': idOf('[PAD]'),
  };
}

const normalizerStep = z.object({ precompiled_charsmap: z.string().nullish() });
const unigramSchema = z.object({
  added_tokens: addedTokens,
  normalizer: normalizerStep.extend({ normalizers: z.array(normalizerStep).default([]) }).nullish(),
  model: z.object({ unk_id: id, vocab: z.array(z.tuple([z.string(), z.number()])) }),
});

export async function unigramVocabulary(folder: string, size: number): Promise<Metadata> {
  const { model, normalizer, added_tokens } = await readJson(folder, 'tokenizer.json', unigramSchema);
  const pieces = model.vocab.map(([piece], index): [string, number] => [piece, index]);
  const characterMap = [normalizer, ...(normalizer?.normalizers ?? [])]
    .map((step) => step?.precompiled_charsmap)
    .find(Boolean);
  return {
    'tokenizer.ggml.model': 't5',
    ...tokenTable(pieces, added_tokens, size, model.unk_id),
    'tokenizer.ggml.scores': float32(Array.from({ length: size }, (_, index) => model.vocab[index]?.[1] ?? -10_000)),
    'tokenizer.ggml.unknown_token_id': uint32(model.unk_id),
    'tokenizer.ggml.add_space_prefix': true,
    'tokenizer.ggml.remove_extra_whitespaces': true,
    'tokenizer.ggml.add_bos_token': false,
    'tokenizer.ggml.add_eos_token': true,
    ...(characterMap && {
      'tokenizer.ggml.precompiled_charsmap': { type: 'uint8', value: Buffer.from(characterMap, 'base64') },
    }),
  };
}

/** Multilingual models pair BERT's layers with XLM-RoBERTa's Unigram tokenizer. */
export async function bertVocabulary(folder: string, size: number): Promise<Metadata> {
  const kind = z.object({ added_tokens: addedTokens, model: z.object({ type: z.string().optional() }) });
  const { model, added_tokens } = await readJson(folder, 'tokenizer.json', kind);
  if (model.type !== 'Unigram') return wordPieceVocabulary(folder, size);
  const idOf = (token: string): Metadata[string] => {
    const found = added_tokens.find(({ content }) => content === token);
    if (!found) throw unsupported(`its vocabulary has no ${token}`);
    return uint32(found.id);
  };
  return {
    ...(await unigramVocabulary(folder, size)),
    'tokenizer.ggml.add_bos_token': true,
    'tokenizer.ggml.bos_token_id': idOf('<s>'),
    'tokenizer.ggml.eos_token_id': idOf('</s>'),
    'tokenizer.ggml.seperator_token_id': idOf('</s>'),
    'tokenizer.ggml.padding_token_id': idOf('<pad>'),
  };
}

/** Every row of the embedding matrix needs a token, so rows that the tokenizer never yields get unused ones. */
function tokenTable(pieces: [string, number][], added: AddedTokens, size: number, unknownId?: number): Metadata {
  const tokens = Array.from({ length: size }, (_, index) => `[PAD${index}]`);
  const types = new Int32Array(size).fill(TOKEN_TYPES.unused);
  const set = (index: number, token: string, type: number): void => {
    if (index >= size) throw unsupported('its tokenizer has more tokens than its weights');
    tokens[index] = token;
    types[index] = index === unknownId ? TOKEN_TYPES.unknown : type;
  };
  for (const [piece, index] of pieces) set(index, piece, TOKEN_TYPES.normal);
  for (const token of added)
    set(token.id, token.content, token.special ? TOKEN_TYPES.control : TOKEN_TYPES.userDefined);
  return { 'tokenizer.ggml.tokens': tokens, 'tokenizer.ggml.token_type': int32(types) };
}
