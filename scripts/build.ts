// Builds dist/. Packages under devDependencies that the source imports are bundled; the rest stay external.
// gpu.js is bundled so that its native `gl` and its old copy of `webgpu` never reach a user's install.

import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { type BuildOptions, build, type Metafile, type Plugin } from 'esbuild';
import manifest from '../package.json' with { type: 'json' };
import { QUICK_THREADS } from '../src/pipeline/spawn.js';
import { buildNative } from './build-native.js';
import { coreChunk } from './core-chunk.js';
import { crsTable } from './crs-table.js';

const ENTRY_POINTS = {
  cli: 'src/cli/main.ts',
  index: 'src/index.ts',
  qc: 'src/qc/index.ts',
  'workers/classify': 'src/jobs/classify/classify-worker.ts',
  'workers/fit': 'src/jobs/train/fit-worker.ts',
  'workers/workflow': 'src/jobs/workflow/workflow-worker.ts',
  'workers/sample': 'src/labels/sample-worker.ts',
  'workers/draw': 'src/jobs/cluster/draw-worker.ts',
  'workers/kmeans': 'src/jobs/cluster/kmeans-worker.ts',
  'workers/statistics': 'src/jobs/stats/statistics-worker.ts',
  'workers/scan': 'src/jobs/scan/scan-worker.ts',
  'workers/tools': 'src/jobs/tools/tool-worker.ts',
  'workers/census': 'src/jobs/assess/census-worker.ts',
  'workers/bench-kernel': 'src/jobs/bench/kernel-worker.ts',
  'workers/bench-file': 'src/jobs/bench/file-worker.ts',
  'workers/overview': 'src/pipeline/overview-worker.ts',
  'workers/read': 'src/pipeline/read-worker.ts',
  'workers/shrink': 'src/jobs/quicklook/shrink-worker.ts',
  // No worker, but loaded by those that meet a warp. With proj4 it would slow the quick threads' start.
  'workers/warp-reader': 'src/raster/readers/warp-reader.ts',
  'workers/probe': 'src/pipeline/probe-worker.ts',
};

/** The licence texts of the bundled packages, each distinct text once. */
function bundledLicences(metafile: Metafile): string {
  const folders = [...Object.keys(metafile.inputs), 'node_modules/h5wasm'].flatMap(
    (path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  const packagesByText = new Map<string, string[]>();
  for (const folder of [...new Set(folders)].sort()) {
    const files = readdirSync(folder).filter((name) => /^(licen[cs]e|notice)/i.test(name));
    const declared = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).license;
    const text = files.map((name) => readFileSync(join(folder, name), 'utf8')).join('\n') || `Licence: ${declared}\n`;
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), folder.replace(/^.*node_modules\//, '')]);
  }
  return [...packagesByText].map(([text, names]) => `${names.join(', ')}\n\n${text}`).join(`\n${'-'.repeat(80)}\n`);
}

/** Importing one of Node.js's modules loads all that it would otherwise load on first use. Requiring it does not. */
const requireBuiltins: Plugin = {
  name: 'require-builtins',
  setup(builder) {
    builder.onResolve({ filter: /^node:/ }, ({ path, kind }) =>
      kind === 'require-call' ? { path, external: true } : { path, namespace: 'builtin' },
    );
    builder.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = require('${path}');`,
    }));
  },
};

rmSync('dist', { recursive: true, force: true });
const COMMON = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: [...Object.keys(manifest.dependencies), ...Object.keys(manifest.optionalDependencies), 'gl', 'canvas'],
  legalComments: 'none',
  logLevel: 'warning',
} satisfies BuildOptions;

const { metafile } = await build({
  ...COMMON,
  entryPoints: ENTRY_POINTS,
  chunkNames: 'chunks/[name]-[hash]',
  splitting: true,
  format: 'esm',
  // Bundled CommonJS packages require Node.js's own modules, and sql.js asks for its folder.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  define: { __dirname: '"."' },
  // The command parses its flags and starts its threads before it loads the core.
  plugins: [requireBuiltins, coreChunk(ENTRY_POINTS.cli)],
  metafile: true,
});
// A thread never opens a GPU, so that code is left out.
await build({
  ...COMMON,
  entryPoints: Object.fromEntries(QUICK_THREADS.map((name) => [`workers/${name}`, ENTRY_POINTS[`workers/${name}`]])),
  outExtension: { '.js': '.cjs' },
  format: 'cjs',
  external: [...COMMON.external, './gpu-device.js', './warp-reader.js'],
  define: { 'import.meta.url': '__filename' },
});
writeFileSync('dist/THIRD-PARTY-LICENCES.txt', bundledLicences(metafile));
mkdirSync('dist/data');
writeFileSync('dist/data/crs-table.tsv.gz', gzipSync(crsTable()));
copyFileSync('node_modules/sql.js/dist/sql-wasm.wasm', 'dist/data/sql.wasm');
// The browser's build of HDF5, which sees no file of the machine. Threads of either module system load this one copy.
await build({
  entryPoints: ['node_modules/h5wasm/dist/esm/hdf5_util.js'],
  outfile: 'dist/data/hdf5.cjs',
  format: 'cjs',
  charset: 'utf8',
  define: { 'import.meta.url': '__filename' },
  logLevel: 'error',
});
// The review page's script, and those with which jobs preview their edits there.
const BROWSER = { outdir: 'dist/data', bundle: true, minify: true, target: 'es2023', logLevel: 'warning' } as const;
const previews = readdirSync('src/qc')
  .map((job) => ({ in: `src/qc/${job}/review-preview.ts`, out: `review-${job}` }))
  .filter((entry) => existsSync(entry.in));
await build({ ...BROWSER, entryPoints: { 'review-page': 'src/qc/review/page/main.ts' } });
await build({ ...BROWSER, entryPoints: previews, globalName: 'reviewJob' });
mkdirSync('dist/fonts');
for (const file of ['ttf/DejaVuSans.ttf', 'ttf/DejaVuSans-Bold.ttf', 'ttf/DejaVuSans-Oblique.ttf', 'LICENSE']) {
  copyFileSync(join('node_modules/dejavu-fonts-ttf', file), join('dist/fonts', basename(file)));
}
await buildNative();
chmodSync('dist/cli.js', 0o755);
