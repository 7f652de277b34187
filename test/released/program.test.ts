// program.ts and exports.txt are those of the first release, and never change. A later release adds files of its own.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { background } from '../support/processes.js';
import { reasonToSkip, scratchFolder } from '../support/tools.js';

const PROGRAM = 'test/released/program.ts';
const at = scratchFolder();
const { start, startRedis } = background();

test('the program of the first release runs on the built package', async () => {
  const queue = reasonToSkip('redis') ? [] : [(await startRedis()).url];
  const { ended } = start(process.execPath, ['--import', 'tsx', PROGRAM, 'fixtures', at(''), ...queue]);
  expect(await ended).toEqual({ status: 0, stdout: 'Every released export works.\n', stderr: '' });
});

test('it imports every export and type of that release, and uses each', () => {
  const text = readFileSync(PROGRAM, 'utf8').replace(/^\s*(\/\/|\/\*\*).*/gm, '');
  const imports = [...text.matchAll(/^import ([^;]*) from '(.*)';/gm)];
  const body = text.replace(/^import [^;]*;/gm, '');
  const listOf = new Map(imports.map(([, list, from]) => [from, list]));
  expect([...listOf.keys()].filter((from) => !from.startsWith('node:'))).toEqual(['landsift', 'landsift/qc']);

  const lines = readFileSync('test/released/exports.txt', 'utf8').trim().split(/\r?\n/);
  const unused = lines.filter((line) => {
    const [, from, name, member = ''] = /^(.*): (?:type )?(\w+)(\.\w+)?$/.exec(line);
    const imported = new RegExp(`\\b${name}(?: as (\\w+))?\\b`).exec(listOf.get(from));
    return !imported || !new RegExp(`(?<![\\w'/])${imported[1] ?? name}${member}\\b`).test(body);
  });
  expect(unused).toEqual([]);
});
