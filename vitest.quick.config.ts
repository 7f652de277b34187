// The tests of `npm run test:quick`. A file is among them unless it starts programs or servers, which is where the
// time goes. Suites under `describeWith` are left out too. The smoke tests stand in for all of those.
import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import full from './vitest.config.js';

const SMOKE_TESTS = 'test/cli/smoke.test.ts';
const RUNS_PROGRAMS = /\b(landsift|succeed|refuse|scanned|peakMegabytes|background|startServer)\(|node:child_process/;
/** A first line with which a slow file stays out, and says why. */
const OPTS_OUT = /^\/\/ Not quick: /;

function isQuick(path: string): boolean {
  const text = readFileSync(path, 'utf8');
  const needsNothing = /^(test|describe)\b/m.test(text);
  return needsNothing && !RUNS_PROGRAMS.test(text) && !OPTS_OUT.test(text);
}

const paths = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);

export default defineConfig({
  test: {
    ...full.test,
    include: [SMOKE_TESTS, ...paths.filter(isQuick)],
    globalSetup: [],
    // Loading the source anew for each file would take longer than the tests.
    isolate: false,
  },
});
