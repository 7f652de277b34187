// The layers, and the ban on circles, are in .dependency-cruiser.cjs.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const sources = ['src', 'kernels'].flatMap((root) =>
  readdirSync(root, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => posix.join(root, name.replaceAll('\\', '/')))
    .map((path) => {
      const text = readFileSync(path, 'utf8');
      const names = [...text.matchAll(/(?:\bfrom |import\(|resolve\()'([^']+)'/g)].map(([, name]) => name);
      return { path, text, packages: names.filter((name) => !name.startsWith('.')) };
    }),
);
const pathsWhere = (isWrong) => sources.filter(isWrong).map(({ path }) => path);

test('only the command prints or exits', () => {
  const prints = /process\.(stdout|stderr|exit)|console\./;
  expect(pathsWhere(({ path, text }) => !path.startsWith('src/cli/') && prints.test(text))).toEqual([]);
});

test('every dependency is used', () => {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const used = sources.flatMap(({ packages }) => packages);
  const isUsed = (name) => used.some((each) => `${each}/`.startsWith(`${name.replace('@types/', '')}/`));
  expect(Object.keys(dependencies).filter((name) => !isUsed(name))).toEqual([]);
});

test('the command has neither geotiff nor ndarray-ops in it, and the library only the second', () => {
  const built = readdirSync('dist', { recursive: true }).filter((name) => /\.c?js$/.test(name));
  const holding = (folder) => built.filter((name) => readFileSync(`dist/${name}`, 'utf8').includes(folder));
  expect(holding('node_modules/geotiff/')).toEqual([]);
  expect(holding('node_modules/ndarray-ops/')).toEqual(['index.js']);
});
