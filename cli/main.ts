import { toFailure } from '../core/base/errors.ts';
import { wasInterrupted } from './interrupt.ts';
import { createProgram } from './program.ts';
import { clearStatus, notice } from './terminal.ts';

for (const stream of [process.stdout, process.stderr]) {
  // A reader such as `head` may leave early.
  stream.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? undefined : 1));
}

try {
  await createProgram().parseAsync();
} catch (error) {
  if (!wasInterrupted()) {
    if (process.env.CARREL_DEBUG) console.error(error);
    notice(`carrel: ${toFailure(error).message}`);
    process.exitCode = 1;
  }
} finally {
  clearStatus();
}
