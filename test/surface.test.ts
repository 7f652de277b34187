// What is released is promised for good. The lists in test/surface may grow, but nothing may leave them.
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createProgram } from '../src/cli/program.js';
import * as library from '../src/index.js';
import { readWorkflowModel } from '../src/jobs/workflow/model/model-file.js';
import * as qc from '../src/qc/index.js';
import { readEdits } from '../src/qc/review/edits-file.js';

function commandsOf(command, parents = []) {
  const words = [...parents, command.name()];
  return [{ command, name: words.join(' ') }, ...command.commands.flatMap((each) => commandsOf(each, words))];
}
const commands = commandsOf(createProgram());

test('the exports', async () => {
  const namesOf = (module, prefix) =>
    Object.entries(module).flatMap(([name, value]) =>
      value[Symbol.toStringTag] === 'Module' ? namesOf(value, `${prefix}${name}.`) : prefix + name,
    );
  const names = [...namesOf(library, 'landsift: '), ...namesOf(qc, 'landsift/qc: ')];
  await expect(`${names.sort().join('\n')}\n`).toMatchFileSnapshot('surface/exports.txt');
});

test('the commands and their flags', async () => {
  const lines = commands.map(({ command, name }) => {
    const flags = command.options.map(({ short, long }) => (short ? `${short}/${long}` : long));
    return [
      [name, ...command.aliases()].join('/'),
      ...command.registeredArguments.map((each) => `<${each.name()}>`),
      ...flags.sort(),
    ].join(' ');
  });
  await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot('surface/commands.txt');
});

test("every command's help has an example, whose flags exist", () => {
  const faults = commands.flatMap(({ command, name }) => {
    let help = '';
    const writeOut = (text) => {
      help += text;
    };
    command.configureOutput({ writeOut }).outputHelp();
    const examples = help
      .replaceAll('\\\n', '')
      .split('\n')
      .filter((line) => line.trim().startsWith(name));
    const known = commandsOf(command).flatMap((each) => each.command.options.map(({ long }) => long));
    const unknown = examples
      .flatMap((line) => line.match(/(?<= )--[a-z\d-]+/g) ?? [])
      .filter((flag) => !known.includes(flag));
    return examples.length === 0 ? `${name} has none` : unknown.map((flag) => `${name} ${flag}`);
  });
  expect(faults).toEqual([]);
});

const pathsIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`);

// The samples of assessments, parts, scan states and target searches are opened by their jobs' tests.
test('the stored sample of each format version opens', async () => {
  const models = pathsIn('fixtures/models').filter((path) => path.endsWith('.json'));
  expect(models.length).toBeGreaterThan(10);
  for (const path of models) expect((await library.readModel(path)).bands.length).toBeGreaterThan(0);
  expect(readWorkflowModel('fixtures/workflow/model-version-1.json').members).toHaveLength(1);
  expect((await qc.met.open({ path: 'fixtures/met/version-1' })).stations.length).toBeGreaterThan(0);
  expect(readEdits('fixtures/review/edits-version-1.json', 'sensor').edits.length).toBeGreaterThan(0);
});
