// What the engine keeps in the model folder. All of it can be deleted at the cost of time alone.
import { hash } from 'node:crypto';
import { join, resolve } from 'node:path';

export function measurementsPath(modelsFolder: string): string {
  return join(modelsFolder, '.engine', 'measurements.json');
}

export function sideFileFolder(modelsFolder: string, modelPath: string): string {
  return join(modelsFolder, '.engine', 'repacked', hash('sha256', resolve(modelPath)).slice(0, 16));
}

export function headsFolder(modelsFolder: string, fingerprint: string): string {
  return join(modelsFolder, '.engine', 'heads', fingerprint);
}
