// Compiles the optional native module into dist/native. Without a C compiler that works, it says so and builds nothing.
// Objects are kept under node_modules/.cache by the hash of their inputs, so a rebuild compiles only what has changed.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';

const COMPILER = process.env.CC || 'cc';
const CACHE = 'node_modules/.cache/landsift-native';
const GLUE_FOLDER = join('kernels', 'native');

/** kernels/native/module.c tests the processor for the same. */
const INSTRUCTION_SETS = {
  avx2: ['-mavx2', '-mfma'],
  avx512: ['-mavx2', '-mfma', '-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl'],
};

const FLAGS = [
  ...readFileSync('compile_flags.txt', 'utf8').split('\n').filter(Boolean),
  // Fusing a product into a sum would change float64 results, which must equal WebAssembly's.
  '-ffp-contract=off',
  '-fno-math-errno',
  '-O3',
  '-fPIC',
  '-fvisibility=hidden',
];

/** Such as the sanitizers' flags. */
const EXTRA_FLAGS = (process.env.LANDSIFT_CFLAGS ?? '').split(' ').filter(Boolean);
const LINK_FLAGS = process.platform === 'darwin' ? ['-bundle', '-undefined', 'dynamic_lookup'] : ['-shared'];

const compiler = (args: readonly string[]): Promise<{ stdout: string; stderr: string }> =>
  promisify(execFile)(COMPILER, args);

function filesEndingIn(suffix: string): string[] {
  const names = readdirSync('kernels', { recursive: true, encoding: 'utf8' });
  return names.filter((name) => name.endsWith(suffix)).map((name) => join('kernels', name));
}

/** The arguments for each object: one for each file of glue, and one for each kernel's file and instruction set. */
function compilations(): string[][] {
  return filesEndingIn('.c').flatMap((source) => {
    if (dirname(source) === GLUE_FOLDER) return [[source]];
    return Object.entries(INSTRUCTION_SETS).map(([name, flags]) => [source, `-DINSTRUCTION_SET=${name}`, ...flags]);
  });
}

/** `shared` is all else that the object depends on. Returns the object's path. */
async function compile([source, ...ownFlags]: string[], shared: string): Promise<string> {
  const args = ['-c', source, ...FLAGS, ...ownFlags, ...EXTRA_FLAGS];
  const hash = createHash('sha256').update(shared).update(args.join(' ')).update(readFileSync(source)).digest('hex');
  const object = join(CACHE, `${basename(source, '.c')}-${hash.slice(0, 16)}.o`);
  if (existsSync(object)) return object;
  const partial = `${object}.${process.pid}`;
  const { stderr } = await compiler([...args, '-o', partial]);
  process.stderr.write(stderr);
  renameSync(partial, object);
  return object;
}

async function compileAndLink(): Promise<void> {
  const { stdout: version } = await compiler(['--version']);
  const shared = [version, ...filesEndingIn('.h').map((header) => readFileSync(header, 'utf8'))].join('\n');
  mkdirSync(CACHE, { recursive: true });
  const waiting = compilations();
  const objects: string[] = [];
  const compileWaiting = async (): Promise<void> => {
    for (let next = waiting.pop(); next; next = waiting.pop()) objects.push(await compile(next, shared));
  };
  await Promise.all(Array.from({ length: availableParallelism() }, compileWaiting));
  mkdirSync('dist/native', { recursive: true });
  const output = `dist/native/${process.platform}-${process.arch}.node`;
  await compiler([...LINK_FLAGS, ...EXTRA_FLAGS, ...objects.sort(), '-o', output]);
}

export async function buildNative(): Promise<void> {
  if (process.arch !== 'x64' || process.platform === 'win32') return;
  try {
    await compileAndLink();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === 'ENOENT' ? `there is no C compiler "${COMPILER}"` : message.trim();
    console.error(`The optional native module is not built, so WebAssembly will run in its place: ${cause}`);
  }
}
