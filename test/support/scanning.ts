import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checkFile } from '../../src/jobs/scan/check-file.js';

/** Checks one file in this process. */
export const checked = (path, rules = {}) => checkFile(path, { rules, wantsDigests: false });

/** Its status, then each finding's code, with the member where there is one. */
export async function verdict(path, rules = {}) {
  const { status, findings } = await checked(path, rules);
  return [status, ...new Set(findings.map(({ code, member }) => (member ? `${code} in ${member}` : code)))].join(', ');
}

export function writeTree(folder, files: Record<string, string | Uint8Array>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
