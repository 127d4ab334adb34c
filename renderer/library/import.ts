// Brings files in: by path on the desktop, and by upload in a browser, which knows no paths.
import type { AddedFile, DocumentInfo, Input } from '../../core/app/api.ts';
import { desktop, request } from '../client/client.ts';
import { baseName, plural } from '../ui/format.ts';
import { showError, showToast } from '../ui/Toasts.tsx';
import { showChanges } from './store.ts';
import { uploadAll } from './upload.ts';
import { shownCollection } from './view.ts';

const MOST_NAMED = 10;

function namesOf(files: AddedFile[]): string {
  const names = files.slice(0, MOST_NAMED).map(({ path }) => baseName(path));
  return names.join(', ') + (files.length > names.length ? ` and ${files.length - names.length} more` : '');
}

function report(files: AddedFile[]): void {
  showChanges();
  const having = (status: AddedFile['status']) => files.filter((file) => file.status === status);
  const [failure, ...otherFailures] = having('failed');
  if (files.length === 0) showToast('No documents were found there.');
  if (having('added').length > 0) showToast(`Added ${plural(having('added').length, 'document')}.`);
  if (having('unchanged').length > 0) {
    showToast(`${plural(having('unchanged').length, 'document is', 'documents are')} already in your library.`);
  }
  if (having('skipped').length > 0) {
    showToast(`Skipped as hidden, or of a kind that Carrel does not read: ${namesOf(having('skipped'))}.`);
  }
  if (failure) {
    const others =
      otherFailures.length > 0
        ? ` ${plural(otherFailures.length, 'other file')} failed too: ${namesOf(otherFailures)}.`
        : '';
    showToast(`${baseName(failure.path)} was not added. ${failure.error}${others}`, 'error');
  }
}

function chooseInBrowser(): Promise<File[]> {
  return new Promise((resolve) => {
    const input = Object.assign(document.createElement('input'), { type: 'file', multiple: true });
    input.onchange = input.oncancel = () => resolve([...(input.files ?? [])]);
    input.click();
  });
}

async function addPaths(paths: string[]): Promise<void> {
  const collectionId = shownCollection();
  if (paths.length > 0) report(await request('library.add', { paths, ...(collectionId && { collectionId }) }));
}

/** They join the collection that is on the screen, if one is. */
export async function addFiles(files: File[]): Promise<void> {
  if (files.length === 0) return;
  const paths = files.map((file) => desktop?.pathOf(file) ?? '');
  if (paths.every(Boolean)) await addPaths(paths);
  else report(await uploadAll(files, shownCollection()));
}

export function pickDocuments(): void {
  const adding = desktop ? desktop.chooseFiles('documents').then(addPaths) : chooseInBrowser().then(addFiles);
  adding.catch(showError);
}

export async function addSamples(): Promise<void> {
  const files = await request('library.addSamples', {});
  const failed = files.filter(({ status }) => status === 'failed');
  if (failed.length > 0) report(failed);
}

type Reading = Omit<Input<'library.retry'>, 'documentId'>;

/** Reads a document again, and rejects with the reason if that fails. */
export async function retryDocument({ id }: DocumentInfo, reading: Reading = {}): Promise<void> {
  const { status, error } = await request('library.retry', { documentId: id, ...reading });
  showChanges();
  if (status === 'failed') throw new Error(error);
}

export async function retryAll(documents: DocumentInfo[]): Promise<void> {
  report(await Promise.all(documents.map(({ id }) => request('library.retry', { documentId: id }))));
}
