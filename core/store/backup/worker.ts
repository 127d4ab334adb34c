// Copying and checking a large library takes minutes, which the core spends answering.
import { serve } from '../../base/worker/serve.ts';
import { createBackup } from './create.ts';
import { stageBackup } from './stage.ts';

const methods = { create: createBackup, stage: stageBackup };
export type BackupMethods = typeof methods;

serve(methods);
