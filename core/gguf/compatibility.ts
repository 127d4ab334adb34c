import { SPAN_HEAD_KEY } from './bert-keys.ts';
import { TOKEN_TYPES } from './format.ts';
import type { ModelFile } from './inspect.ts';

/** Why `draft` cannot propose tokens for `target`, as a sentence, or `undefined` if it can. */
export function draftMismatch(target: ModelFile, draft: ModelFile): string | undefined {
  if (roleOf(draft) !== 'generate') return `${draft.name} is a search model and does not write text.`;
  if (hasEncoder(target) !== hasEncoder(draft)) {
    const kind = (model: ModelFile): string => (hasEncoder(model) ? 'an encoder-decoder' : 'a decoder-only');
    return `${draft.name} is ${kind(draft)} model with another vocabulary, and ${target.name} is ${kind(target)} model.`;
  }

  const difference = vocabularyDifference(target, draft);
  if (difference) return `${draft.name} has another vocabulary than ${target.name}: ${difference}.`;

  const [targetEnd, draftEnd] = [endToken(target), endToken(draft)];
  if (targetEnd === draftEnd) return undefined;
  return `${draft.name} has another end token than ${target.name}: ${quote(draftEnd)} against ${quote(targetEnd)}.`;
}

export function roleOf({ architecture, metadata, tensors }: ModelFile): 'generate' | 'embed' | 'rerank' | 'read' {
  if (SPAN_HEAD_KEY in metadata) return 'read';
  if (tensors.some(({ name }) => name === 'cls.weight' || name === 'cls.output.weight')) return 'rerank';
  const pools = Number(metadata[`${architecture}.pooling_type`]) > 0;
  return pools || /bert|embed|^t5encoder$/.test(architecture) ? 'embed' : 'generate';
}

export function kindOf(file: ModelFile): 'chat' | 'completion' | 'text-to-text' {
  if (hasEncoder(file)) return 'text-to-text';
  return file.metadata['tokenizer.chat_template'] ? 'chat' : 'completion';
}

export function vocabularySizeOf(model: ModelFile): number {
  return list(model, 'tokenizer.ggml.tokens').length;
}

function hasEncoder({ tensors }: ModelFile): boolean {
  return tensors.some(({ name }) => name.startsWith('enc.'));
}

function vocabularyDifference(target: ModelFile, draft: ModelFile): string | undefined {
  const [ours, theirs] = [tokensInUse(target), tokensInUse(draft)];
  if (ours.length !== theirs.length) return `${theirs.length} tokens against ${ours.length}`;
  const id = ours.findIndex((token, index) => token !== theirs[index]);
  return id < 0 ? undefined : `token ${id} is ${quote(theirs[id])} against ${quote(ours[id])}`;
}

/** Models of one family pad their vocabularies to different lengths, with tokens that never occur. */
function tokensInUse(model: ModelFile): unknown[] {
  const tokens = list(model, 'tokenizer.ggml.tokens');
  const types = list(model, 'tokenizer.ggml.token_type');
  const isPadding = (token: unknown, id: number): boolean =>
    types[id] === TOKEN_TYPES.unused || /^(\[PAD\d+\]|<dummy\d+>)$/.test(String(token));
  return tokens.slice(0, tokens.findLastIndex((token, id) => !isPadding(token, id)) + 1);
}

function endToken(model: ModelFile): unknown {
  return list(model, 'tokenizer.ggml.tokens')[Number(model.metadata['tokenizer.ggml.eos_token_id'])];
}

function list({ metadata }: ModelFile, key: string): unknown[] {
  const value = metadata[key];
  return Array.isArray(value) ? value : [];
}

function quote(token: unknown): string {
  return token === undefined ? 'none' : JSON.stringify(token);
}
