// The file that an archive's bytes come from. It is opened for each use, so that no one has to close an archive.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { withFile } from '../../base/errors.js';
import type { ByteSource, Remote } from '../byte-source.js';
import { stopSignal } from '../http/stop-signal.js';
import { openImageSource } from '../open-source.js';

export interface Origin {
  /** For a URL, the form that may be shown. */
  path: string;
  remote?: Remote;
  /** Differs for another file, and for another version of this one. */
  key: string;
}

export function originOf({ path, size, remote }: ByteSource): Origin {
  if (remote) return { path, remote, key: JSON.stringify(remote) };
  const { mtimeMs } = withFile('read', path, () => statSync(path));
  return { path, key: JSON.stringify([resolve(path), size, mtimeMs]) };
}

/** Opens it again. Ctrl-C, or `signal`, ends a request that is under way and refuses further reads. */
export function reopen(origin: Origin, signal?: AbortSignal): ByteSource {
  const source = openImageSource(origin);
  const signals = [stopSignal(), signal].filter((each) => each !== undefined);
  let isOpen = true;
  const close = (): void => {
    for (const each of signals) each.removeEventListener('abort', close);
    if (isOpen) source.close();
    isOpen = false;
  };
  for (const each of signals) each.addEventListener('abort', close);
  return {
    ...source,
    async read(byteOffset, target) {
      for (const each of signals) each.throwIfAborted();
      return source.read(byteOffset, target);
    },
    close,
  };
}
