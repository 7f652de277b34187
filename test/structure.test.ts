import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

/** From the top. A folder imports from its own layer and those below. */
const LAYERS = [
  ['cli', 'index'],
  [
    'assess',
    'bench',
    'classify',
    'cluster',
    'clustering',
    'demo',
    'qc',
    'quicklook',
    'scan',
    'statistics',
    'tools',
    'workflow',
  ],
  ['pipeline', 'models', 'report'],
  ['raster', 'vector', 'table'],
  ['formats', 'kernels', 'math', 'errors', 'flags', 'lists', 'names', 'options', 'stopwatch', 'version', 'wording'],
];

const sources = ['src', 'kernels'].flatMap((root) =>
  readdirSync(root, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => posix.join(root, name.replaceAll('\\', '/')))
    .map((path) => {
      const text = readFileSync(path, 'utf8');
      const names = [...text.matchAll(/(?:\bfrom |import\(|resolve\()'([^']+)'/g)].map(([, name]) => name);
      const [own, packages] = [true, false].map((isOwn) => names.filter((name) => name.startsWith('.') === isOwn));
      return {
        path,
        text,
        packages,
        imports: own.map((name) => posix.join(posix.dirname(path), name).replace(/\.js$/, '.ts')),
      };
    }),
);
const folderOf = (path) => /^(?:src\/)?(\w+)/.exec(path)[1];
const layerOf = (path) => LAYERS.findIndex((layer) => layer.includes(folderOf(path)));
const pathsWhere = (isWrong) => sources.filter(isWrong).map(({ path }) => path);

test('every folder has a layer, and imports point down', () => {
  expect(pathsWhere(({ path }) => layerOf(path) < 0)).toEqual([]);
  const upward = sources.flatMap(({ path, imports }) =>
    imports
      .filter((other) => other.endsWith('.ts') && layerOf(other) < layerOf(path))
      .map((other) => `${path} -> ${other}`),
  );
  expect(upward).toEqual([]);
});

test('kernels do no I/O, and take only mathematics from the rest', () => {
  const reachesOut = ({ packages, imports }) =>
    packages.some((name) => /^node:(fs|http|net|child_process)/.test(name)) ||
    imports.some((other) => !/^(kernels|src\/math)\//.test(other));
  expect(pathsWhere((source) => source.path.startsWith('kernels') && reachesOut(source))).toEqual([]);
});

test('only the command prints or exits', () => {
  const prints = /process\.(stdout|stderr|exit)|console\./;
  expect(pathsWhere(({ path, text }) => folderOf(path) !== 'cli' && prints.test(text))).toEqual([]);
});

test('every source file is used', () => {
  const isEntry = /(^src\/cli\/main|\/index|-worker|\.d|\/page\/main|\/review-preview)\.ts$|\/reference\.ts$/;
  const used = new Set(sources.flatMap(({ imports }) => imports));
  expect(pathsWhere(({ path }) => !used.has(path) && !isEntry.test(path))).toEqual([]);
});

test('every dependency is used', () => {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const used = sources.flatMap(({ packages }) => packages);
  const isUsed = (name) => used.some((each) => `${each}/`.startsWith(`${name.replace('@types/', '')}/`));
  expect(Object.keys(dependencies).filter((name) => !isUsed(name))).toEqual([]);
});

test("the docs' links lead somewhere", () => {
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const pages = ['README.md', ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []))];
  const broken = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? posix.join(posix.dirname(page), file) : page;
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
