import { checkScheme, InputError } from '../../base/errors.js';
import { shownPath } from '../../base/url.js';

/** Where a request goes. */
export interface Address {
  /** The scheme, host and port. */
  origin: URL;
  /** The path and the query. */
  target: string;
  authorization?: string;
}

const PARTS = /^(?<start>https?:\/\/[^/?#\\]+)(?<target>[/?][^#]*)?(#.*)?$/i;

function basicAuthorization({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  const unescaped = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return `Basic ${Buffer.from(unescaped, 'latin1').toString('base64')}`;
}

/** The URL class would tidy the path and escape parts of the query, and a signature covers their exact bytes. */
function parseAddress(url: string): Address | undefined {
  const { start, target = '' } = PARTS.exec(url)?.groups ?? {};
  if (!start || /[\s\p{Cc}\p{Cs}]/u.test(url) || !URL.canParse(start)) return undefined;
  const parsed = new URL(start);
  return {
    origin: new URL(parsed.origin),
    target: (target.startsWith('/') ? target : `/${target}`).replace(/\P{ASCII}+/gu, encodeURIComponent),
    authorization: basicAuthorization(parsed),
  };
}

export function addressOf(url: string): Address {
  checkScheme(url);
  const address = parseAddress(url);
  if (address) return address;
  throw new InputError(
    'bad-url',
    `${shownPath(url)} is not a valid URL. Check it, and escape spaces and any special characters of a password, as in %20.`,
  );
}

/** Where a redirect leads, or undefined if that is nowhere, or is from https to http. */
export function redirected(from: Address, location: string): Address | undefined {
  const base = from.origin.origin + from.target;
  if (!URL.canParse(location, base)) return undefined;
  const isRooted = /^\/[^/\\]/.test(location);
  const to =
    parseAddress(isRooted ? from.origin.origin + location : location) ?? parseAddress(new URL(location, base).href);
  if (!to || (from.origin.protocol === 'https:' && to.origin.protocol !== 'https:')) return undefined;
  return { ...to, authorization: to.origin.origin === from.origin.origin ? from.authorization : undefined };
}
