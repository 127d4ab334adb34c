// Declares the commands. Each loads its code when it runs, which keeps start-up quick.
import { Command, Option } from 'commander';
import { version } from '../core/version.ts';
import { addEngineFlags, addGenerationFlags, integer } from './flags.ts';
import { addLibraryCommands, addScopeFlags } from './library-commands.ts';
import { notice } from './terminal.ts';

const MODEL = 'a catalogue name, a Hugging Face repository id or a GGUF file';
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
        new Option('--sources <from>', 'none asks the model alone').choices(['documents', 'none']).default('documents'),
      ),
  ).action(async (words, flags) => (await import('./commands/ask.ts')).ask(words, flags));

  addGenerationFlags(
    program
      .command('generate')
      .description('run a model on a prompt, without documents')
      .requiredOption('--model <model>', MODEL)
      .requiredOption('--prompt-file <file>', '- is standard input')
      .option('--raw', 'skip the chat template'),
  ).action(async (flags) => (await import('./commands/generate.ts')).generate(flags));

  const models = program.command('models').description('list, download, plan and remove models');
  models
    .command('list', { isDefault: true })
    .description('the catalogue and what is installed')
    .action(async (flags) => (await import('./commands/models.ts')).list(flags));
  models
    .command('get')
    .description('download a model and print its path')
    .argument('<model>', MODEL)
    .action(async (model, flags) => (await import('./commands/models.ts')).get(model, flags));
  models
    .command('remove')
    .description('delete a downloaded model')
    .argument('<model>')
    .action(async (model, flags) => (await import('./commands/models.ts')).remove(model, flags));
  models
    .command('drafts')
    .description('which models can draft for this one, and why the others cannot')
    .argument('<model>', MODEL)
    .action(async (model, flags) => (await import('./commands/drafts.ts')).drafts(model, flags));
  models
    .command('forget')
    .description('erase what drafts have learned from your chats')
    .action(async (flags) => (await import('./commands/drafts.ts')).forget(flags));
  addEngineFlags(
    models
      .command('plan')
      .description('show where each layer would live, and what speed to expect')
      .argument('<model>', MODEL)
      .option('--measure', 'measure this machine again'),
  ).action(async (model, flags) => (await import('./commands/plan.ts')).plan(model, flags));
  addEngineFlags(
    models
      .command('repack')
      .description("copy the streamed layers to a side file in this CPU's fastest layout")
      .argument('<model>', MODEL)
      .option('--remove', 'delete the side file instead'),
  ).action(async (model, flags) => (await import('./commands/plan.ts')).repack(model, flags));

  program
    .command('serve')
    .description('serve the interface on loopback, and print its address and token')
    .option('--port <n>', 'default: any free port', integer(0, 65535))
    .action(async (flags) => (await import('./commands/serve.ts')).serve(flags));

  program
    .command('doctor')
    .description('report hardware, backends, disk speed, paths and what is wrong')
    .action(async (flags) => (await import('./commands/doctor.ts')).doctor(flags));

  return program;
}
