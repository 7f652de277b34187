// The query, the fragment and the user:password of a URL may be secrets, and two rules keep them in.
// An open file is known only by its shown path, so all that is named after it is safe. And whatever repeats what the
// user gave leaves as an error, a notice, a report or terminal output, all of which pass through `hideSecrets`.

/** Joining paths leaves one slash of the two. A single letter is a Windows drive. */
const SCHEME = String.raw`(?:[a-z][a-z\d+]{1,15}://|(?:https?|s3|gs):/)`;
const AT_START = new RegExp(`^${SCHEME}`, 'i');
/** Up to the next space, or past spaces if they are in its path and a query follows. Closing punctuation is left. */
const IN_TEXT = new RegExp(String.raw`${SCHEME}(?:(?:(?!:/)[^?\n]){0,2000}\?(?=\S))?\S*[^\s.,:;'")]`, 'gi');
const HOST_AND_PORT = /^(\[[^\]]*\]|[^:]*)(:\d*)?$/;

/** True for any scheme, although only http and https can be read. */
export function isUrl(path: string): boolean {
  return AT_START.test(path);
}

/** A URL without its query, fragment and user:password. Any other path stays as it is. */
export function shownPath(path: string): string {
  const [scheme] = AT_START.exec(path) ?? [];
  if (!scheme) return path;
  const rest = path.slice(scheme.length);
  const [authority] = rest.split(/[/?#]/, 1);
  let hostStart = authority.lastIndexOf('@') + 1;
  // A password with an unescaped / ? or # looks like a port that is no number.
  if (!HOST_AND_PORT.test(authority.slice(hostStart))) hostStart = rest.indexOf('@', hostStart) + 1 || hostStart;
  return scheme + rest.slice(hostStart).split(/[?#]/, 1)[0];
}

/** The text with every URL in it in its shown form. */
export function hideSecrets(text: string): string {
  return text.includes(':/') ? text.replace(IN_TEXT, shownPath) : text;
}

/** A copy of plain data, with the secrets hidden in all its strings. */
export function withoutSecrets<T>(value: T): T {
  if (typeof value === 'string') return hideSecrets(value) as T;
  if (Array.isArray(value)) return value.map(withoutSecrets) as T;
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutSecrets(item)])) as T;
}
