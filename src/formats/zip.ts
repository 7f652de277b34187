import { type DeflateOptions, type Zippable, zipSync } from 'fflate';

const COMPRESSED_ALREADY = /\.(png|xlsx)$/;

/** The same files give the same bytes. */
export function zipOf(files: Readonly<Record<string, Uint8Array>>, level: DeflateOptions['level'] = 6): Uint8Array {
  const entries: Zippable = {};
  for (const [name, bytes] of Object.entries(files))
    entries[name] = [bytes, { level: COMPRESSED_ALREADY.test(name) ? 0 : level }];
  return zipSync(entries, { mtime: new Date(2000, 0, 1) });
}
