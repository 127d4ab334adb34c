import { asCarrelError, type NativeFacts, type NativeModel } from '../addon.ts';
import type { Backend, BatchToken, Candidates, Capacity, Gating, Logits, PassReport } from '../backend.ts';

const LONGEST_SPAN = 128;

export function llamaBackend(native: NativeModel, facts: NativeFacts, capacity: Capacity): Backend {
  const evaluate = (batch: BatchToken[], isEncoder: boolean, gating?: Gating): Promise<PassReport> =>
    native
      .evaluate({
        tokens: Int32Array.from(batch, ({ token }) => token),
        positions: Int32Array.from(batch, ({ position }) => position),
        sequenceCounts: Int32Array.from(batch, ({ sequences }) => sequences.length),
        sequences: Int32Array.from(batch.flatMap(({ sequences }) => sequences)),
        wantsLogits: Int8Array.from(batch, ({ wantsLogits }) => Number(wantsLogits)),
        isEncoder,
        tap: '',
        gating: gating && { skips: new Uint8Array(), threshold: 1, wantsStates: false, ...gating },
      })
      .catch(asCarrelError);

  // A decoder token sees only the encoder tokens that share one of its sequences, so those belong to all.
  const sequences = Array.from({ length: capacity.sequences }, (_, sequence) => sequence);
  const encoder: Backend['encoder'] = {
    startToken: facts.decoderStartToken >= 0 ? facts.decoderStartToken : facts.beginToken,
    encode: (tokens) =>
      evaluate(
        tokens.map((token, position) => ({ token, position, sequences, wantsLogits: true })),
        true,
      ),
  };

  const spans: Backend['spans'] = {
    // llama.cpp saves no more of a sequence than its sliding window.
    longest: Math.min(LONGEST_SPAN, facts.slidingWindow || LONGEST_SPAN),
    save: (...place) => native.saveSpan(...place),
    restore: (...place) => native.restoreSpan(...place),
  };

  return {
    capacity,
    spans: facts.hasEncoder || facts.isRecurrent ? undefined : spans,
    encoder: facts.hasEncoder ? encoder : undefined,
    decode: (batch, gating) => evaluate(batch, false, gating),
    logits: (row) => logitsAt(native, row, facts.vocabularySize),
    copySequence: (from, to, length) => native.copySequence(from, to, length),
    cutSequence: (sequence, length) => native.cutSequence(sequence, length),
    keepSequence: (sequence) => native.keepSequence(sequence),
    clearCache: () => native.clearCache(),
  };
}

/** Finding this many costs no more than finding one, and lookup wants them of every row that is sampled. */
const LEAST_CANDIDATES = 8;

function logitsAt(native: NativeModel, row: number, vocabularySize: number): Logits {
  let best: Candidates | undefined;
  return {
    vocabularySize,
    top(count) {
      if (!best || best.tokens.length < count) best = native.top(row, Math.max(count, LEAST_CANDIDATES));
      return { tokens: best.tokens.subarray(0, count), logits: best.logits.subarray(0, count) };
    },
    all: () => native.logits(row),
    logTotal: () => native.logTotal(row),
    // A draft's vocabulary may be padded less than its target's.
    of: (token) => (token < vocabularySize ? native.logit(row, token) : Number.NEGATIVE_INFINITY),
  };
}
