export function ServerCard() {
  return null;
}
