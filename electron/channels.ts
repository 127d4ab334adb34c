/** Every IPC channel between the preload and the main process. */
export const channels = {
  request: 'carrel:request',
  chooseFiles: 'carrel:choose-files',
  chooseSavePath: 'carrel:choose-save-path',
  event: 'carrel:event',
  link: 'carrel:link',
  command: 'carrel:command',
  update: 'carrel:update',
  updateState: 'carrel:update-state',
} as const;
