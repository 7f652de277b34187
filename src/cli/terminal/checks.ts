import { counted } from '../../base/wording.js';
import { type CheckedFile, describeCheck } from '../../qc/checks.js';
import { EXIT } from './exit.js';
import { type OutputFlags, printLabelled, printResult } from './terminal.js';

function linesOf({ path, accepted, checks }: CheckedFile): string[] {
  const width = Math.max(...checks.map(({ id }) => id.length));
  const countOf = (wanted: string): string => counted(checks.filter(({ status }) => status === wanted).length, wanted);
  return [
    path,
    ...checks.map(({ id, status, message }) => `  ${status.padEnd(8)} ${id.padEnd(width)}  ${message}`),
    `${accepted ? 'Accepted' : 'Not accepted'}: ${countOf('error')}, ${countOf('warning')}.`,
  ];
}

export function printChecks(flags: OutputFlags, files: readonly CheckedFile[]): void {
  for (const file of files) {
    printResult(flags, file, () => linesOf(file));
    if (!flags.quiet || flags.json) continue;
    for (const check of file.checks)
      if (check.status === 'error' || check.status === 'warning')
        printLabelled(check.status, describeCheck(file.path, check));
  }
  if (files.some(({ accepted }) => !accepted)) process.exitCode = EXIT.badData;
}
