// Counts the damaged files that landsift and its peers each catch. Usage: npm run bench:damage

import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { scan } from '../src/index.js';
import { Random } from '../src/math/random.js';
import { ARCHIVES, flipped, makeDownloads, PLAIN, restarted } from './damaged-downloads.js';
import { DAMAGE_NAMES, makeDamagedFiles, SOUND } from './damaged-files.js';

/** Any complaint counts for a peer, even a warning with exit code 0. */
function complains(command: string, ...args: string[]): boolean {
  const { status, stderr } = spawnSync(command, args, { encoding: 'utf8', stdio: ['ignore', 'ignore', 'pipe'] });
  return status !== 0 || /ERROR|Warning|^tar: /.test(stderr);
}

async function flaggedIn(folder: string): Promise<Set<string>> {
  const flagged = new Set<string>();
  await scan({ paths: [folder], onFile: ({ path, status }) => /error|warning/.test(status) && flagged.add(path) });
  return flagged;
}

function printRow(name: string, paths: readonly string[], checks: ((path: string) => boolean)[]): void {
  console.log(`| ${name} | ${paths.length} | ${checks.map((check) => paths.filter(check).length).join(' | ')} |`);
}

async function compareOnTiffs(folder: string): Promise<void> {
  const files = await makeDamagedFiles(folder, 1);
  const flagged = await flaggedIn(join(folder, 'files'));
  console.log(
    '| Damage | Files | `landsift scan` | `gdalinfo` | `gdalinfo -checksum` |\n| --- | --- | --- | --- | --- |',
  );
  for (const damage of DAMAGE_NAMES) {
    const paths = files.filter((file) => file.damage === damage).map(({ path }) => path);
    printRow(damage, paths, [
      (path) => flagged.has(path),
      (path) => complains('gdalinfo', path),
      (path) => complains('gdalinfo', '-checksum', path),
    ]);
  }
}

function usualToolComplains(path: string): boolean {
  if (/\.(zip|kmz)$/.test(path)) return complains('unzip', '-t', path);
  if (/\.tar(\.gz)?$/.test(path)) return complains('tar', '-tf', path);
  if (path.endsWith('.gz')) return complains('gzip', '-t', path);
  if (/\.(dbf|gpkg|fgb|geojson|kml)$/.test(path)) return complains('ogrinfo', '-ro', '-al', path);
  return complains('gdalinfo', '-checksum', path);
}

/** Each takes the place at which the file is damaged. */
const DOWNLOAD_DAMAGES: Record<string, (bytes: Buffer, at: number) => Buffer> = {
  'Cut short': (bytes, at) => bytes.subarray(0, at),
  Restarted: restarted,
  'Zero-filled tail': (bytes, at) => Buffer.from(bytes).fill(0, at),
  'Flipped bit': flipped,
  [SOUND]: (bytes) => bytes,
};

async function compareOnDownloads(folder: string): Promise<void> {
  const random = new Random(1);
  makeDownloads(folder);
  // GDAL opens neither of a Shapefile's halves alone.
  const groups = { archives: ARCHIVES, 'other files': PLAIN.filter((name) => !/\.sh[px]$/.test(name)) };
  console.log('\n| Damage | Files | `landsift scan` | The usual tool |\n| --- | --- | --- | --- |');
  for (const [damage, apply] of Object.entries(DOWNLOAD_DAMAGES)) {
    for (const [group, names] of Object.entries(groups)) {
      const row = `${damage}, ${group}`;
      mkdirSync(join(folder, row));
      for (const name of names) {
        const bytes = readFileSync(join(folder, name));
        const at = Math.floor((0.1 + 0.8 * random.uniform()) * bytes.findLastIndex(Boolean));
        writeFileSync(join(folder, row, name), apply(bytes, at));
      }
      const flagged = await flaggedIn(join(folder, row));
      const paths = names.map((name) => join(folder, row, name));
      printRow(row, paths, [(path) => flagged.has(path), usualToolComplains]);
    }
  }
}

const folder = mkdtempSync(join(tmpdir(), 'landsift-damage-'));
try {
  await compareOnTiffs(folder);
  await compareOnDownloads(join(folder, 'downloads'));
} finally {
  rmSync(folder, { recursive: true });
}
