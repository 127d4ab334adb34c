// A parser process that misbehaves as a file's name tells it to.
import type { Call } from '../../base/worker/protocol.ts';
import { serve } from '../../base/worker/serve.ts';
import { parseDocument, type Source } from '../parse.ts';

const block = (ms: number): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
const hoard: Buffer[] = [];

serve({
  parse(source: Source, { emit }: Call<number>) {
    if (source.name === 'crashes.txt') process.exit(7);
    if (source.name === 'hangs.txt') {
      emit(0);
      block(Infinity);
    }
    while (source.name === 'swells.txt') {
      hoard.push(Buffer.alloc(2 ** 25, 1));
      emit(0);
      block(20);
    }
    for (let page = 1; source.name === 'plods.txt' && page <= 10; page++) {
      block(120);
      emit(page / 10);
    }
    return parseDocument(source);
  },
});
