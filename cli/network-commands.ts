import type { Command } from 'commander';

export function addNetworkCommands(program: Command): void {
  const network = program.command('network').description('list every network request, or work offline');
  for (const [action, description] of [
    ['list', 'every request that Carrel has made or refused'],
    ['offline', 'refuse all requests, in the app too'],
    ['online', 'allow the requests that you ask for'],
    ['clear', 'empty the list'],
  ] as const) {
    network
      .command(action, { isDefault: action === 'list' })
      .description(description)
      .action(async (flags) => (await import('./commands/network.ts')).network(action, flags));
  }

  const server = program.command('server').description('let an OpenAI-compatible server of your own write answers');
  const load = () => import('./commands/server.ts');
  server
    .command('show', { isDefault: true })
    .description('the saved server')
    .action(async (flags) => (await load()).show(flags));
  server
    .command('set <address>')
    .description('save a server for `ask --model server`; its key comes from CARREL_SERVER_KEY')
    .option('--model <id>', 'default: the first that it lists')
    .option('--vision', 'the model can see: send it figures from your documents')
    .option('--no-vision', 'send it only text')
    .action(async (address, flags) => (await load()).set(address, flags));
  server
    .command('remove')
    .description('forget its address and key')
    .action(async (flags) => (await load()).remove(flags));
}
