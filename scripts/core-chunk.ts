// esbuild makes a chunk for each set of entry points that share some code. That cut a classification into over a hundred
// files, and Node.js takes about a millisecond to load each. If every entry point reaches all of the code that raster
// jobs have in common, that code is one chunk.
import { resolve } from 'node:path';
import type { Plugin } from 'esbuild';

/** With all that they import. */
const CORE = ['src/jobs/classify/classify.ts', 'src/jobs/stats/statistics.ts', 'src/raster/recipe/folders.ts'];

/** Puts a facade, which also imports the core, before each entry point and each source that is imported on demand. */
export function coreChunk(exempt: string): Plugin {
  const importCore = CORE.map((path) => `import ${JSON.stringify(resolve(path))};`).join('\n');
  return {
    name: 'core-chunk',
    setup(builder) {
      builder.onResolve({ filter: /^\./ }, ({ path, kind, importer, resolveDir }) => {
        const source = resolve(resolveDir, path).replace(/\.js$/, '.ts');
        const isEntry = kind === 'entry-point' || (kind === 'dynamic-import' && importer.endsWith('.ts'));
        return isEntry && source !== resolve(exempt) ? { path: source, namespace: 'facade' } : undefined;
      });
      builder.onLoad({ filter: /./, namespace: 'facade' }, ({ path }) => ({
        contents: `${importCore}\nexport * from ${JSON.stringify(path)};`,
        resolveDir: '.',
      }));
    },
  };
}
