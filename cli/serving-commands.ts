import type { Command } from 'commander';
import { integer } from './flags.ts';

export function addServingCommands(program: Command): void {
  program
    .command('serve')
    .description('serve the interface on loopback, and print its address and token')
    .option('--port <n>', 'default: any free port', integer(0, 65535))
    .option('--api', 'add the OpenAI-compatible API at /v1, with the token as its key')
    .action(async (flags) => (await import('./commands/serve.ts')).serve(flags));

  program
    .command('mcp')
    .description('offer search and cited answers to an MCP client, on standard input and output')
    .action(async () => (await import('./commands/mcp.ts')).mcp());
}
