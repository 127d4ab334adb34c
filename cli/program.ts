// Declares the commands. Each loads its code when it runs, which keeps start-up quick.
import { Command, Option } from 'commander';
import { CAUTIONS, STAGE_NAMES } from '../core/answer/stages/types.ts';
import { version } from '../core/base/version.ts';
import { MOST_QUESTIONS, OBJECTIVES } from '../core/tuning/types.ts';
import { addChatCommands } from './chat-commands.ts';
import { addGenerationFlags, integer, stageList } from './flags.ts';
import { addLibraryCommands, addScopeFlags } from './library-commands.ts';
import { addModelCommands, MODEL } from './model-commands.ts';
import { addNetworkCommands } from './network-commands.ts';
import { addServingCommands } from './serving-commands.ts';
import { notice } from './terminal.ts';

const QUESTIONS = 'one question a line in, one JSON line each out; - is standard input';

export function createProgram(): Command {
  const program = new Command('carrel')
    .description('Private, cited answers from your own documents. Without a command, opens the app.')
    .version(version(), '--version')
    .option('--json', 'print one JSON value on standard output')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text) => notice(text.replace(/^error:/, 'carrel:')) });

  program
    .command('open', { isDefault: true, hidden: true })
    .allowExcessArguments()
    .action(async (_, { args: [unknown] }: Command) => {
      if (unknown) program.error(`error: unknown command '${unknown}'. See carrel --help.`);
      await (await import('./open-app.ts')).openApp();
    });

  // `--json` is declared once, and reaches every command's flags.
  program.hook('preAction', (_, command) => void command.setOptionValue('json', program.opts().json));

  addLibraryCommands(program);

  program
    .command('show')
    .description("print a document's text as it was imported")
    .argument('<path>')
    .action(async (path, flags) => (await import('./commands/show.ts')).show(path, flags));

  addScopeFlags(program.command('search'))
    .description('find passages')
    .argument('[query...]')
    .option('-k, --count <n>', 'how many', integer(1, 1000), 10)
    .option('--questions <file>', QUESTIONS)
    .action(async (words, flags) => (await import('./commands/search.ts')).search(words, flags));

  addGenerationFlags(
    addScopeFlags(program.command('ask'))
      .description('answer a question from your documents, with citations')
      .argument('[question...]')
      .option('--model <model>', `${MODEL} (default: the app's model)`)
      .option('--questions <file>', QUESTIONS)
      .addOption(
        new Option('--sources <from>', 'none asks the model alone; automatic searches where that seems worth it')
          .choices(['documents', 'automatic', 'none'])
          .default('documents'),
      )
      .addOption(new Option('--caution <level>', 'how readily to decline').choices(CAUTIONS))
      .option('--anyway', 'have the target answer, however weak the evidence')
      .option('--image <file>', 'a PNG or JPEG that belongs to the question, for a server with a vision model')
      .option('--with <stages>', `switch stages on: ${STAGE_NAMES.join(', ')}`, stageList)
      .option('--without <stages>', 'switch stages off', stageList)
      .option('--why', 'say what each stage did'),
  ).action(async (words, flags) => (await import('./commands/ask.ts')).ask(words, flags));

  addGenerationFlags(
    program
      .command('generate')
      .description('run a model on a prompt, without documents')
      .requiredOption('--model <model>', MODEL)
      .requiredOption('--prompt-file <file>', '- is standard input')
      .option('--raw', 'skip the chat template'),
  ).action(async (flags) => (await import('./commands/generate.ts')).generate(flags));

  const objective = (kind: keyof typeof OBJECTIVES, description: string): Option =>
    new Option(`--${kind} <objective>`, description).choices(OBJECTIVES[kind]);
  program
    .command('tune')
    .description('tune search to your library, and keep the result if it is better; Ctrl-C pauses')
    .option('--undo', 'go back to the tuning before, or to none')
    .option('--questions <n>', 'the model writes as many as your chats lack (default: 200)', integer(0, MOST_QUESTIONS))
    .option('--model <model>', `${MODEL}, to write them (default: the app's model)`)
    .addOption(objective('passages', 'how to learn from known passages'))
    .addOption(objective('answers', 'how to learn from corrected answers'))
    .addOption(objective('verdicts', "how to learn from the reranker's verdicts"))
    .action(async (flags) => (await import('./commands/tune.ts')).tune(flags));

  addChatCommands(program);
  addModelCommands(program);
  addServingCommands(program);
  addNetworkCommands(program);

  program
    .command('doctor')
    .description('report hardware, backends, disk speed, paths and what is wrong')
    .action(async (flags) => (await import('./commands/doctor.ts')).doctor(flags));

  return program;
}
