import type { Command } from 'commander';
import { DEFAULT_QUANTIZATION, QUANTIZATIONS } from '../core/models/quantize/types.ts';
import { addEngineFlags } from './flags.ts';

export const MODEL = 'a catalogue name, a Hugging Face repository id, ollama:NAME or a GGUF file';

export function addModelCommands(program: Command): void {
  const models = program.command('models').description('list, download, quantise, plan and remove models');
  models
    .command('list', { isDefault: true })
    .description("the catalogue, what is installed, and what lies in other apps' folders")
    .option('--fit', 'estimate where each would run and how fast, and recommend a pair')
    .action(async (flags) => (await import('./commands/models.ts')).list(flags));
  models
    .command('files')
    .description("a Hugging Face repository's quantisations, with size and fit")
    .argument('<repository>', 'owner/name, or its address')
    .action(async (repository, flags) => (await import('./commands/models.ts')).files(repository, flags));
  models
    .command('get')
    .description('download a model and print its path')
    .argument('<model>', MODEL)
    .action(async (model, flags) => (await import('./commands/models.ts')).get(model, flags));
  models
    .command('quantize')
    .description('make a smaller copy of a model and print its path; the original stays')
    .argument('<model>', MODEL)
    .option('--type <type>', Object.keys(QUANTIZATIONS).join(', '), DEFAULT_QUANTIZATION)
    .action(async (model, flags) => (await import('./commands/models.ts')).quantize(model, flags));
  models
    .command('remove')
    .description('delete a downloaded or quantised model, or what has arrived of it')
    .argument('<model>')
    .action(async (model, flags) => (await import('./commands/models.ts')).remove(model, flags));
  models
    .command('token')
    .description('save an access token for gated repositories, from HF_TOKEN or typed unseen')
    .option('--remove', 'forget it instead')
    .action(async (flags) => (await import('./commands/models.ts')).token(flags));
  addPlaceCommands(models);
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
      .command('calibrate')
      .description("train a model's heads for skipping layers; it resumes where it stopped")
      .argument('<model>', MODEL)
      .option('--remove', 'delete them instead'),
  ).action(async (model, flags) => (await import('./commands/calibrate.ts')).calibrate(model, flags));
  addEngineFlags(
    models
      .command('repack')
      .description("copy the streamed layers to a side file in this CPU's fastest layout")
      .argument('<model>', MODEL)
      .option('--remove', 'delete the side file instead'),
  ).action(async (model, flags) => (await import('./commands/plan.ts')).repack(model, flags));
}

function addPlaceCommands(models: Command): void {
  const places = models.command('places').description('folders and files whose models are used where they lie');
  const load = () => import('./commands/model-places.ts');
  places
    .command('list', { isDefault: true })
    .description("LM Studio's and Ollama's folders, and those that you added")
    .action(async (flags) => (await load()).list(flags));
  places
    .command('add <path>')
    .description('list the GGUF models of a folder, or one file; nothing is copied')
    .action(async (path, flags) => (await load()).add(path, flags));
  places
    .command('remove <path>')
    .description('stop listing them; nothing is deleted')
    .action(async (path, flags) => (await load()).remove(path, flags));
}
