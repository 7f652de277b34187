import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const INDEX = 'docs/README.md';

/** The files at any depth below `folder` whose names match. */
function filesIn(folder, pattern) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => pattern.test(name));
  return names.map((name) => posix.join(folder, name.replaceAll('\\', '/')));
}

/** A page's links within the project. `target` is a path from the project's root. */
function linksOf(page) {
  const matches = readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g);
  return [...matches].map(([text, file, anchor]) => {
    const target = file ? posix.join(posix.dirname(page), file) : page;
    return { page, text, target, anchor };
  });
}

/** The anchors that GitHub makes of a page's headings. */
function anchorsOf(page) {
  const headings = [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\w -]/g, '').replaceAll(' ', '-'));
}

const pages = filesIn('docs', /\.md$/);

test("the docs' links lead somewhere", () => {
  const leadsSomewhere = ({ target, anchor }) => existsSync(target) && (!anchor || anchorsOf(target).includes(anchor));
  const broken = ['README.md', ...pages].flatMap(linksOf).filter((link) => !leadsSomewhere(link));
  expect(broken.map(({ page, text }) => `${page}: ${text}`)).toEqual([]);
});

test('the index lists every page', () => {
  const listed = linksOf(INDEX).map(({ target }) => target);
  expect(pages.filter((page) => page !== INDEX && !listed.includes(page))).toEqual([]);
});

test('every page that the source names exists', () => {
  const sources = ['src', 'kernels', 'bench', 'scripts', 'test'].flatMap((root) => filesIn(root, /\.(ts|m?js|py|sh)$/));
  const missing = sources.flatMap((source) => {
    const named = readFileSync(source, 'utf8').match(/\bdocs\/[\w/-]+\.md\b/g) ?? [];
    return named.filter((page) => !existsSync(page)).map((page) => `${source}: ${page}`);
  });
  expect(missing).toEqual([]);
});
