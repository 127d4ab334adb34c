import { create } from 'zustand';
import type { FolderInfo } from '../../core/app/api.ts';
import { request } from '../client/client.ts';

export const useFolders = create<{ folders: FolderInfo[] }>(() => ({ folders: [] }));

export const showFolders = (folders: FolderInfo[]): void => useFolders.setState({ folders });

export const loadFolders = (): Promise<void> => request('folders.list', {}).then(showFolders);
