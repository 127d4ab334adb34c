import type { Command } from 'commander';
import { addEngineFlags } from './flags.ts';

export const MODEL = 'a catalogue name, a Hugging Face repository id or a GGUF file';

export function addModelCommands(program: Command): void {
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
}
