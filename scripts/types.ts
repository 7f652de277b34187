// Writes the public types as one file for each entry point. What they do not need is left out, since it names
// packages that are bundled, and so are not in a user's install.
import { execSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';

// The bundler brings an older compiler, whose command has the same name.
execSync('node node_modules/typescript/bin/tsc -p tsconfig.types.json', { stdio: 'inherit' });
const bundle = await rollup({
  input: { index: 'dist/declarations/src/index.d.ts', qc: 'dist/declarations/src/qc/index.d.ts' },
  external: (name) => /^[@a-z]/.test(name) && !name.endsWith('.d.ts'),
  treeshake: { moduleSideEffects: false },
  plugins: [dts()],
  logLevel: 'silent',
});
await bundle.write({ dir: 'dist/types', entryFileNames: '[name].d.ts', chunkFileNames: 'shared.d.ts' });
rmSync('dist/declarations', { recursive: true });
