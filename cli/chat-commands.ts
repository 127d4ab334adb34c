// Declares the commands for stored chats. Each loads its code when it runs.
import { type Command, Option } from 'commander';
import { integer } from './flags.ts';

const chatId = integer(1);

function addInstructionFlags(ask: Command): void {
  ask
    .optionsGroup('Instructions:')
    .option('--system <text>', "a system prompt, in place of the preset's")
    .option('--preset <name>', "Precise, Balanced, Creative or one of the app's saved presets")
    .option('--think', 'let a model that can reason do so first');
}

export function addChatCommands(program: Command): void {
  for (const command of program.commands) if (command.name() === 'ask') addInstructionFlags(command);

  const chats = program.command('chats').description("list, search, export, rename and delete the app's chats");
  const load = () => import('./commands/chats.ts');
  chats
    .command('list', { isDefault: true })
    .description('every chat with its id, newest first')
    .action(async (flags) => (await load()).list(flags));
  chats
    .command('search <words...>')
    .description('find titles, questions and answers that hold all of the words')
    .option('-k, --count <n>', 'how many', integer(1, 1000), 50)
    .action(async (words, flags) => (await load()).search(words, flags));
  chats
    .command('export')
    .description('print a chat with its citations')
    .argument('<id>', 'from `chats list`', chatId)
    .addOption(
      new Option('--format <format>', 'default: markdown; json holds every branch').choices(['markdown', 'json']),
    )
    .option('-o, --output <path>', 'write a new file, or one in this folder')
    .action(async (id, flags) => (await load()).save(id, flags));
  chats
    .command('rename')
    .description('give a chat another title')
    .argument('<id>', 'from `chats list`', chatId)
    .argument('<title...>')
    .action(async (id, words, flags) => (await load()).rename(id, words, flags));
  chats
    .command('remove')
    .description('erase chats for good')
    .argument('<id...>', 'from `chats list`', (text, earlier: number[] = []) => [...earlier, chatId(text)])
    .action(async (ids, flags) => (await load()).remove(ids, flags));
}
