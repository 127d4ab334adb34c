import type { Command } from 'commander';
import { integer } from './flags.ts';

export function addServingCommands(program: Command): void {
  program
    .command('serve')
    .description('serve the interface on loopback, and print its address and token')
    .option('--port <n>', 'default: any free port', integer(0, 65535))
    .action(async (flags) => (await import('./commands/serve.ts')).serve(flags));
}
