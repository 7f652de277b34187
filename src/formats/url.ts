export function isUrl(path: string): boolean {
  return /^https?:\/\//i.test(path);
}
