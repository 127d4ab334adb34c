// Brings files in: by path on the desktop, and by upload in a browser, which knows no paths.
import type { AddedFile, DocumentInfo } from '../../core/api.ts';
import { desktop, request } from '../client/client.ts';
import { baseName, isAbsolutePath, messageOf, plural } from '../ui/format.ts';
import { showError, showToast } from '../ui/Toasts.tsx';

/** Uploads that failed, by their path in the library, so that a password can be tried without choosing them again. */
const failedUploads = new Map<string, File>();

async function upload(file: File, password?: string): Promise<AddedFile> {
  try {
    const bytes = await file.arrayBuffer().catch(() => {
      throw new Error('A browser cannot read it. To add a folder, use the desktop app or carrel add.');
    });
    const added = await request('library.upload', { name: file.name, bytes: new Uint8Array(bytes), password });
    if (added.status === 'failed') failedUploads.set(added.path, file);
    else failedUploads.delete(added.path);
    return added;
  } catch (error) {
    return { path: file.name, status: 'failed', error: messageOf(error) };
  }
}

function report(files: AddedFile[]): void {
  const having = (status: AddedFile['status']) => files.filter((file) => file.status === status);
  const [failure, ...otherFailures] = having('failed');
  if (files.length === 0) showToast('No documents were found there.');
  if (having('added').length > 0) showToast(`Added ${plural(having('added').length, 'document')}.`);
  if (having('unchanged').length > 0) {
    showToast(`${plural(having('unchanged').length, 'document is', 'documents are')} already in your library.`);
  }
  if (failure) {
    const others = otherFailures.length > 0 ? ` ${plural(otherFailures.length, 'other file')} failed too.` : '';
    showToast(`${baseName(failure.path)} was not added. ${failure.error}${others}`, 'error');
  }
}

function chooseInBrowser(multiple: boolean): Promise<File[]> {
  return new Promise((resolve) => {
    const input = Object.assign(document.createElement('input'), { type: 'file', multiple });
    input.onchange = input.oncancel = () => resolve([...(input.files ?? [])]);
    input.click();
  });
}

async function addPaths(paths: string[]): Promise<void> {
  if (paths.length > 0) report(await request('library.add', { paths }));
}

export async function addFiles(files: File[]): Promise<void> {
  if (files.length === 0) return;
  const paths = files.map((file) => desktop?.pathOf(file) ?? '');
  if (paths.every(Boolean)) return addPaths(paths);
  const results: AddedFile[] = [];
  for (const file of files) results.push(await upload(file));
  report(results);
}

export function pickDocuments(): void {
  const adding = desktop ? desktop.chooseFiles('documents').then(addPaths) : chooseInBrowser(true).then(addFiles);
  adding.catch(showError);
}

export async function addSamples(): Promise<void> {
  const files = await request('library.addSamples', {});
  const failed = files.filter(({ status }) => status === 'failed');
  if (failed.length > 0) report(failed);
}

/** Reads a failed document again, and rejects with the reason if it still fails. */
export async function retryDocument({ path }: DocumentInfo, password?: string): Promise<void> {
  let result: AddedFile | undefined;
  if (isAbsolutePath(path)) {
    [result] = await request('library.add', { paths: [path], password });
  } else {
    const file = failedUploads.get(path) ?? (await chooseInBrowser(false))[0];
    result = file && (await upload(file, password));
  }
  if (result?.status === 'failed') throw new Error(result.error);
}
