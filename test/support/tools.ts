import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, describe, expect, inject } from 'vitest';

export const CLI = resolve('dist/cli.js');
export const shared = (...parts) => resolve('../shared/reference', ...parts);
export const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/** Why tests with this need cannot run, if they cannot. A quick run does not survey the machine, and skips them all. */
export const reasonToSkip = (need) => (inject('reasons') ? inject('reasons')[need] : 'this is a quick run');

/** A suite that is skipped, with the reason in its name, when the machine lacks what it needs. */
export function describeWith(needs, name, body) {
  const reason = needs.map(reasonToSkip).find(Boolean);
  if (reason) describe(name, (test) => test.skip(`skipped: ${reason}`));
  else describe(name, body);
}

/** A folder for the calling test file. Gives a function from names to paths in it; with no name, a fresh one. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'landsift test '));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  let count = 0;
  return (name, content?) => {
    const path = join(
      folder,
      name.replace('*', () => `file${++count}`),
    );
    if (content !== undefined) writeFileSync(path, content);
    return path;
  };
}

export function landsift(args, env = {}, cwd = undefined) {
  const options = { cwd, encoding: 'utf8', env: { ...process.env, ...env }, maxBuffer: 2 ** 28 } as const;
  return spawnSync(process.execPath, [CLI, ...args.map(String)], options);
}

/** Runs a command that must succeed, and gives its JSON result with its stderr. */
export function succeed(args, env = {}, cwd = undefined) {
  const { status, stdout, stderr } = landsift([...args, '--json'], env, cwd);
  expect({ status, stderr: status === 0 ? '' : stderr }).toEqual({ status: 0, stderr: '' });
  return { ...JSON.parse(stdout), stderr };
}

/** Runs a command that must be refused without a stack trace, and gives its message. */
export function refuse(args, env = {}) {
  const { status, stdout, stderr } = landsift(args, env);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).not.toMatch(/\n\s+at |bug in landsift/);
  return stderr;
}

/** Runs a scan, and gives its exit code and the report of each file. */
export function scanned(...args) {
  const { status, stdout, stderr } = landsift(['scan', ...args, '--json']);
  expect(stderr).toMatch(/^note: Scanned/);
  return {
    status,
    reports: stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  };
}

/** Runs a command, and gives its peak resident memory with its stdout. */
export function peakMegabytes(args) {
  // On Linux, maxRSS starts from what the test's own process held when it forked.
  const report = `data:text/javascript,${encodeURIComponent(`
    import { existsSync, readFileSync } from 'node:fs';
    const status = '/proc/self/status';
    const peak = () => (existsSync(status) ? /VmHWM:\\s*(\\d+)/.exec(readFileSync(status))[1] : process.resourceUsage().maxRSS);
    process.on('exit', () => console.error(peak()));`)}`;
  const { stdout, stderr } = spawnSync(process.execPath, ['--import', report, CLI, ...args.map(String)], {
    encoding: 'utf8',
  });
  return { stdout, megabytes: (Number(stderr.trim().split('\n').at(-1)) * 1024) / 1e6 };
}

export function tool(command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args.map(String), { encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(`${command} failed: ${stderr}`);
  return stdout;
}

/** Runs Python with GDAL and NumPy. The script gets `args`, and what it leaves in `result` comes back. */
export function python(script, args = {}) {
  const program = [
    'import json, sys, numpy as np',
    'from osgeo import gdal, ogr, osr',
    'gdal.UseExceptions(); ogr.UseExceptions(); osr.UseExceptions()',
    'args = json.load(sys.stdin); result = None',
    script,
    'print(json.dumps(result, default=lambda value: value.tolist()))',
  ].join('\n');
  const options = { input: JSON.stringify(args), encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
  const { status, stdout, stderr } = spawnSync('/usr/bin/python3', ['-c', program], options);
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

export const gdalinfo = (path) => JSON.parse(tool('gdalinfo', '-json', path));

export function countDifferences(a, b) {
  expect(a.length).toBe(b.length);
  let count = 0;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i] && !(Number.isNaN(a[i]) && Number.isNaN(b[i]))) count++;
  return count;
}

/** Compares nested arrays of numbers, each within `tolerance` of the expected value's size. */
export function expectClose(actual, expected, tolerance) {
  const [found, wanted] = [[actual].flat(3), [expected].flat(3)];
  expect(found.length).toBe(wanted.length);
  const errors = wanted.map((value, i) => (found[i] === value ? 0 : Math.abs(found[i] / value - 1)));
  expect(errors.reduce((worst, error) => Math.max(worst, error), 0)).toBeLessThanOrEqual(tolerance);
}
