export function LocalApi() {
  return null;
}
