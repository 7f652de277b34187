// What can go wrong between here and the server. None of it says anything against the file.
// Messages quote nothing that a server wrote, because servers repeat the query in their errors.
import { type IncomingMessage, STATUS_CODES } from 'node:http';
import { InputError } from '../../base/errors.js';

/** A failure that the next attempt may not meet. */
export class Setback extends Error {
  /** How long the server asked to be left alone. */
  readonly waitSeconds: number;

  constructor(cause: string, waitSeconds = 0) {
    super(cause);
    this.waitSeconds = waitSeconds;
  }
}

export function cannotRead(path: string, code: string, causeAndRemedy: string): InputError {
  return new InputError(code, `Cannot read ${path}: ${causeAndRemedy}.`);
}

export function badReply(path: string, cause: string): InputError {
  return cannotRead(path, 'bad-reply', `${cause}. Check the URL, or download the file and give its path`);
}

export function fileChanged(path: string): InputError {
  return new InputError('file-changed', `${path} changed on the server while it was being read. Run again.`);
}

/** Retry-After holds seconds or a date. A date is measured by the server's own clock. */
function askedWait({ headers }: IncomingMessage): number {
  const text = headers['retry-after'] ?? '';
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  const now = Date.parse(headers.date ?? '') || Date.now();
  return Math.max(0, (Date.parse(text) - now) / 1000) || 0;
}

export function statusFailure(path: string, reply: IncomingMessage): Error {
  const status = reply.statusCode ?? 0;
  const cause = `the server answered ${status} ${STATUS_CODES[status] ?? ''}`.trim();
  if (status === 408 || status === 429 || status >= 500) return new Setback(cause, askedWait(reply));
  if (status === 404 || status === 410) return cannotRead(path, 'not-found', `${cause}. Check the URL`);
  if (status !== 400 && status !== 401 && status !== 403) return badReply(path, cause);
  const remedy = 'If the URL is signed, check that it has not expired, and that it is in quotes for the shell';
  return cannotRead(path, 'no-permission', `${cause}. ${remedy}`);
}

const CONNECTION_FAULTS: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was dropped',
  ENOTFOUND: 'the name of the host is not known',
};

/** For whatever an attempt threw. */
export function failureOf(path: string, error: unknown): unknown {
  const { code } = error as NodeJS.ErrnoException;
  if (error instanceof InputError || typeof code !== 'string') return error;
  if (!/CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(code))
    return new Setback(CONNECTION_FAULTS[code] ?? `the connection failed (${code})`);
  const remedy = 'If you trust its issuer, name their certificate in NODE_EXTRA_CA_CERTS';
  return cannotRead(path, 'bad-certificate', `the server's certificate is not accepted (${code}). ${remedy}`);
}
