import { hideSecrets, isUrl, shownPath } from './url.js';

/** Bad input, or a machine that cannot do what was asked. The message names the thing, the cause and the remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';
  /** A stable, kebab-case name for the kind of fault. */
  readonly code: string;

  constructor(code: string, message: string) {
    super(hideSecrets(message));
    this.code = code;
  }
}

/** Something a user should know about a job that carries on. */
export interface Notice {
  /** A note tells what was done; a warning, what may make the result wrong. */
  level: 'note' | 'warning';
  /** A stable, kebab-case name for the kind of notice. */
  code: string;
  message: string;
}

export type Notify = (notice: Notice) => void;

export function note(code: string, message: string): Notice {
  return { level: 'note', code, message: hideSecrets(message) };
}

export function warning(code: string, message: string): Notice {
  return { level: 'warning', code, message: hideSecrets(message) };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const FILE_FAULTS: Record<string, [code: string, advice: string]> = {
  ENOENT: ['not-found', 'no such file or folder. Check the path.'],
  ENOTDIR: ['not-found', 'part of the path is not a folder. Check the path.'],
  EISDIR: ['is-folder', 'this is a folder, and a file is needed.'],
  EACCES: ['no-permission', 'permission denied. Check who may use the file and its folder.'],
  EPERM: ['no-permission', 'permission denied. Check who may use the file, and close programs that hold it.'],
  EROFS: ['no-permission', 'the file system is read-only. Choose another place.'],
  ENOSPC: ['disk-full', 'the disk is full. Free some space or choose another place.'],
  EDQUOT: ['disk-full', 'the disk quota is used up. Free some space or choose another place.'],
  EFBIG: ['disk-full', 'the file outgrew the size allowed here. Choose another place.'],
};

/** Turns an error of the operating system into an InputError about `path`. Other errors pass unchanged. */
export function fileError(error: unknown, action: 'read' | 'write', path: string): unknown {
  if (!(error instanceof Error && 'syscall' in error && 'code' in error)) return error;
  const [code, advice] = FILE_FAULTS[String(error.code)] ?? ['io-error', `${error.message}.`];
  return new InputError(code, `Cannot ${action} ${path}: ${advice}`);
}

/** Refuses a URL that is not of the web. */
export function checkScheme(url: string): void {
  if (/^https?:/i.test(url)) return;
  throw new InputError(
    'bad-url',
    `Cannot read ${shownPath(url)}: only http:// and https:// URLs are read. Use the file's https form, or a signed URL.`,
  );
}

/** Refuses a URL where a file of this machine is needed. */
export function checkLocal(action: 'read' | 'write', path: string): void {
  if (!isUrl(path)) return;
  const advice =
    action === 'read'
      ? 'only rasters are read from URLs. Download it, and give its path.'
      : 'outputs cannot go to a URL. Give a local path, and upload the result.';
  throw new InputError('local-only', `Cannot ${action} ${shownPath(path)}: ${advice}`);
}

/** Runs a file operation, and reports its failure as an InputError about `path`. */
export function withFile<T>(action: 'read' | 'write', path: string, operation: () => T): T {
  checkLocal(action, path);
  try {
    return operation();
  } catch (error) {
    throw fileError(error, action, path);
  }
}
