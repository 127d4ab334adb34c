// GGUF keys that Carrel's BERT converter writes and its encoders read. llama.cpp ignores them.

/** Add this to a token's id to get the same token in a cross-encoder's second segment. */
export const SECOND_SEGMENT_KEY = 'carrel.second_segment_offset';

/** The longest input that an embedder was tuned for, which can be less than its context. */
export const MAX_TOKENS_KEY = 'carrel.max_input_tokens';

/** An extractive reader's head: the weights and the bias of an answer's start, then those of its end. */
export const SPAN_HEAD_KEY = 'carrel.span_head';
