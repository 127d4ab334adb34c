/** Every IPC channel between the preload and the main process. */
export const channels = {
  request: 'carrel:request',
  chooseFiles: 'carrel:choose-files',
  event: 'carrel:event',
  link: 'carrel:link',
} as const;
