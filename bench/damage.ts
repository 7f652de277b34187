// Counts the damaged files that landsift and gdalinfo each catch. Usage: npm run bench:damage
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { scan } from '../src/index.js';
import { DAMAGE_NAMES, makeDamagedFiles } from './damaged-files.js';

/** Any complaint counts for GDAL, even a warning with exit code 0. */
function gdalComplains(path: string, ...flags: string[]): boolean {
  const { status, stderr } = spawnSync('gdalinfo', [...flags, path], { encoding: 'utf8' });
  return status !== 0 || /ERROR|Warning/.test(stderr);
}

const folder = mkdtempSync(join(tmpdir(), 'landsift-damage-'));
try {
  const files = await makeDamagedFiles(folder, 1);
  const flagged = new Set<string>();
  await scan({ paths: [join(folder, 'files')], onFile: ({ path, status }) => status !== 'ok' && flagged.add(path) });

  console.log(
    '| Damage | Files | `landsift scan` | `gdalinfo` | `gdalinfo -checksum` |\n| --- | --- | --- | --- | --- |',
  );
  for (const damage of DAMAGE_NAMES) {
    const paths = files.filter((file) => file.damage === damage).map(({ path }) => path);
    const checks = [
      () => true,
      (path: string) => flagged.has(path),
      (path: string) => gdalComplains(path),
      (path: string) => gdalComplains(path, '-checksum'),
    ];
    console.log(`| ${damage} | ${checks.map((check) => paths.filter(check).length).join(' | ')} |`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
