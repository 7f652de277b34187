import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { create } from 'tar';
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { openArchive } from '../../src/formats/archives/open-archive.js';
import { usingArchives } from '../../src/formats/archives/unpacked.js';
import { closing } from '../../src/formats/byte-source.js';
import { readRange } from '../../src/formats/faults.js';
import { stopRequestsOn } from '../../src/formats/http/stop-signal.js';
import { openImageSource } from '../../src/formats/open-source.js';
import { FAULTS, startServer } from '../support/http-server.js';
import { describeWith, python, scratchFolder, tool } from '../support/tools.js';

const scratch = scratchFolder();
const server = await startServer();
afterAll(() => server.close());

let temporary;
beforeEach(() => {
  temporary = scratch('*');
  mkdirSync(temporary);
  vi.stubEnv('TMPDIR', temporary);
  server.reset();
});
afterEach(() => {
  vi.unstubAllEnvs();
  stopRequestsOn(new AbortController().signal);
});

function folderOf(files) {
  const folder = scratch('*');
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  return folder;
}

function tarOf(files) {
  const file = scratch('*.tar');
  create({ file, cwd: folderOf(files), sync: true, portable: true, mtime: new Date(0) }, ['.']);
  return readFileSync(file);
}

const mtime = new Date(2000, 0, 1);
const PACKERS = {
  stored: (files) => Buffer.from(zipSync(files, { level: 0, mtime })),
  deflated: (files) => Buffer.from(zipSync(files, { level: 6, mtime })),
  tar: tarOf,
  'tar.gz': (files) => gzipSync(tarOf(files)),
};
const FILES = { 'a/b.txt': Buffer.from('some text '.repeat(200)), c: Buffer.from('more') };

/** Every member's bytes, as a worker gets them: from plain data alone. */
function contentsOf(path) {
  return usingArchives(async () => {
    const contents = {};
    for (const [name, file] of await openArchive(path)) {
      const plain = await closing(await file.open(), async (source) => ({
        path: source.path,
        remote: source.remote,
        member: source.member,
      }));
      const source = openImageSource(JSON.parse(JSON.stringify(plain)));
      contents[name] = await closing(source, () => readRange(source, 0, source.size, 'it'));
      expect(contents[name].equals(await file.read())).toBe(true);
    }
    return contents;
  });
}
const contentsOfBytes = (bytes) => contentsOf(scratch('*.bin', bytes));

describe.each(Object.keys(PACKERS))('%s', (kind) => {
  const pack = PACKERS[kind];

  test('gives back any files under any names', async () => {
    const part = fc.stringMatching(/^[a-z][a-z 0-9é日]{0,70}$/);
    const name = fc.array(part, { minLength: 1, maxLength: 4 }).map((parts) => `${parts.join('/')}.x`);
    const bytes = fc.uint8Array({ maxLength: 1500, size: 'max' }).map((array) => Buffer.from(array));
    const files = fc.dictionary(name, bytes, { minKeys: 1, maxKeys: 5, noNullPrototype: true });
    await fc.assert(
      fc.asyncProperty(files, async (written) => {
        expect(await contentsOfBytes(pack(written))).toEqual(written);
      }),
      { numRuns: 40 },
    );
  });

  test('cut anywhere, is refused or gives only whole files', async () => {
    const whole = pack(FILES);
    await fc.assert(
      fc.asyncProperty(fc.nat(whole.length - 1), async (length) => {
        const outcome = await contentsOfBytes(whole.subarray(0, length)).catch((error) => error);
        if (kind !== 'tar' || outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
        else expect(FILES).toMatchObject(outcome);
      }),
    );
    await expect(contentsOfBytes(whole.subarray(0, (whole.length >> 1) + 1))).rejects.toMatchObject({
      code: 'truncated',
    });
  });

  test('damaged anywhere, gives an InputError or, if compressed, the right bytes', async () => {
    const whole = pack(FILES);
    const changes = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(changes, async (list) => {
        const bytes = Buffer.from(whole);
        for (const [place, byte] of list) bytes[place] = byte;
        const outcome = await contentsOfBytes(bytes).catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
        else if (kind === 'deflated' || kind === 'tar.gz') {
          for (const content of Object.values(outcome)) expect(Object.values(FILES)).toContainEqual(content);
        }
        expect(readdirSync(temporary)).toEqual([]);
      }),
      { numRuns: 300 },
    );
  });
});

test.each(['stored', 'tar'])('%s at a URL is read by ranges, and little else is fetched', async (kind) => {
  const url = server.put(`/${kind}`, PACKERS[kind]({ a: randomBytes(3e6), b: FILES.c, c: randomBytes(3e6) }));
  const file = (await openArchive(url)).get('b');
  expect(Buffer.from(await file.read())).toEqual(FILES.c);
  expect(server.requests.reduce((sum, { start, end }) => sum + end - start, 0)).toBeLessThan(6e5);
  await closing(await file.open(), (source) => expect(source.read(2, new Uint8Array(3))).rejects.toThrow(RangeError));
  expect(readdirSync(temporary)).toEqual([]);
});

test('skips names that climb out, and is not stopped by them', async () => {
  const bytes = PACKERS.deflated({ '../out': FILES.c, '/rooted': FILES.c, './a\\b': FILES.c });
  expect(Object.keys(await contentsOfBytes(bytes))).toEqual(['rooted', 'a/b']);
});

test('says what a file is that is no archive', async () => {
  await expect(contentsOfBytes('<html><body>')).rejects.toThrow(/an HTML page, not a zip or tar/);
  await expect(contentsOfBytes(gzipSync('text'.repeat(500)))).rejects.toThrow(/one compressed file/);
  await expect(contentsOfBytes('')).rejects.toThrow(/is empty/);
});

test("refuses a member whose checksum or size is not the archive's, or that is encrypted", async () => {
  for (const [field, change, message] of [
    [16, 1, /checksum is wrong/],
    [24, -1, /is damaged/],
    [8, 1, /is encrypted/],
  ]) {
    const bytes = PACKERS.deflated({ c: FILES.c });
    bytes[bytes.indexOf('PK\x01\x02') + field] += change;
    await expect(contentsOfBytes(bytes)).rejects.toThrow(message);
  }
});

test.skipIf(!/GNU/.test(spawnSync('tar', ['--version']).stdout)).each(['gnu', 'pax', 'ustar'])(
  "reads GNU tar's %s format",
  async (format) => {
    const long = `${'folder'.repeat(15)}/${'name'.repeat(20)}`;
    const folder = folderOf({ [long]: FILES.c, first: FILES.c });
    linkSync(join(folder, 'first'), join(folder, 'hard'));
    symlinkSync('first', join(folder, 'soft'));
    const path = scratch('*.tar');
    tool('tar', `--format=${format}`, '-cf', path, '-C', folder, '.');
    expect(await contentsOf(path)).toEqual({ [long]: FILES.c, first: FILES.c, hard: FILES.c });
  },
);

describeWith(['gdal'], "Python's zipfile", () => {
  const write = (method) => {
    const path = scratch('*.zip');
    python(
      `import zipfile
zipfile.ZIP64_LIMIT = 1
with zipfile.ZipFile(args['path'], 'w', args['method']) as archive:
    for name in 'ab':
        with archive.open(name, 'w', force_zip64=True) as member: member.write(b'more')`,
      { path, method },
    );
    return path;
  };

  test.each([0, 8])('zip64 of method %i is read', async (method) => {
    const path = write(method);
    expect(readFileSync(path).includes('PK\x06\x06')).toBe(true);
    expect(await contentsOf(path)).toEqual({ a: FILES.c, b: FILES.c });
  });

  test('bzip2 is refused by name', () => expect(contentsOf(write(12))).rejects.toThrow(/compressed with bzip2/));
});

describe('unpacked files', () => {
  const copyOf = async (path) =>
    closing(await (await openArchive(path)).get('c').open(), async ({ member }) => member.unpackedTo);

  test.each(['deflated', 'tar.gz'])('of %s are made once, and last until the last job ends', async (kind) => {
    const path = scratch('*.bin', PACKERS[kind](FILES));
    let endOther;
    const other = usingArchives(() => new Promise((resolve) => (endOther = resolve)));
    const copies = await usingArchives(() => Promise.all([copyOf(path), usingArchives(() => copyOf(path))]));
    expect(readdirSync(dirname(copies[0]))).toHaveLength(1);
    expect(statSync(dirname(copies[0])).mode & 0o077).toBe(0);
    writeFileSync(path, PACKERS[kind]({ c: Buffer.from('changed') }));
    expect(await contentsOf(path)).toEqual({ c: Buffer.from('changed') });
    expect(existsSync(copies[1])).toBe(true);
    endOther();
    await other;
    expect(readdirSync(temporary)).toEqual([]);
  });

  test('Ctrl-C ends an unpacking that waits for a server', async () => {
    const url = server.put('/slow', PACKERS['tar.gz']({ c: randomBytes(1e6) }));
    const controller = new AbortController();
    stopRequestsOn(controller.signal);
    server.misbehave = ({ start }) => {
      if (start === 0) return undefined;
      controller.abort();
      return FAULTS.stall;
    };
    const started = Date.now();
    await expect(contentsOf(url)).rejects.toMatchObject({ name: 'AbortError' });
    expect(Date.now() - started).toBeLessThan(5000);
    expect(readdirSync(temporary)).toEqual([]);
  });

  test('a temporary folder that is missing is named', async () => {
    vi.stubEnv('TMPDIR', join(temporary, 'absent'));
    await expect(contentsOfBytes(PACKERS['tar.gz'](FILES))).rejects.toThrow(/absent cannot be written.*Set TMPDIR/);
  });

  test('in a process of its own, a full disk is named, and the exit removes what no job has', async () => {
    const program = scratch('*.cjs');
    const contents = `import { openArchive } from './src/formats/archives/open-archive.ts';
      openArchive(process.argv[2]).then(({ size }) => console.log(size), ({ message }) => console.log(message));`;
    await build({
      stdin: { contents, resolveDir: '.' },
      bundle: true,
      platform: 'node',
      outfile: program,
      logLevel: 'error',
    });
    const path = scratch('*.tgz', PACKERS['tar.gz']({ c: Buffer.alloc(1e6) }));
    expect(tool(process.execPath, program, path)).toBe('1\n');
    const limited = tool('sh', '-c', 'trap "" XFSZ; ulimit -f 100; exec "$@"', 'sh', process.execPath, program, path);
    expect(limited).toMatch(/Cannot unpack .* has no room for it. Set TMPDIR/);
    expect(readdirSync(temporary)).toEqual([]);
  });
});
