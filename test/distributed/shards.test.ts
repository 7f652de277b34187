import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { shardOf, shareOf } from '../../src/distributed/shards/shard.js';
import { classify, merge, scan } from '../../src/index.js';
import { range } from '../../src/math/integers.js';
import { background } from '../support/processes.js';
import { readBand, stripedScene, writeRaster } from '../support/rasters.js';
import { archiveJob, readResults, sameBytes, sceneJob } from '../support/split-job.js';
import {
  CLI,
  countDifferences,
  describeWith,
  gdalinfo,
  landsift,
  python,
  refuse,
  scratchFolder,
  succeed,
} from '../support/tools.js';
import { jobIn, pointsAt } from '../support/workflow.js';

const at = scratchFolder();
const { start } = background();
const { scene, model, whole, result } = await sceneJob(at);
const tree = await archiveJob(at);

async function partsOf(count, options = {}) {
  const parts = range(count).map(() => at('*.tif'));
  for (const [place, output] of parts.entries())
    await classify({ rasters: [scene], model, output, shard: `${place + 1}/${count}`, threads: 1, ...options });
  return parts;
}
const parts = await partsOf(3);
const partsIn = (folder) => readdirSync(folder).flatMap((name) => (name.includes('.part-') ? join(folder, name) : []));

describe('--shard', () => {
  const slurm = (ID, MIN, MAX, COUNT, STEP = 1) =>
    Object.fromEntries(
      Object.entries({ ID, MIN, MAX, COUNT, STEP }).map(([name, value]) => [`SLURM_ARRAY_TASK_${name}`, `${value}`]),
    );
  const mpi = { OMPI_COMM_WORLD_RANK: '1', OMPI_COMM_WORLD_SIZE: '3' };

  test.each([
    ['an array from 0', slurm(0, 0, 7, 8), 1, 8],
    ['an array from 1', slurm(8, 1, 8, 8), 8, 8],
    ['an array with a step', slurm(14, 10, 16, 4, 2), 3, 4],
    ['mpirun', mpi, 2, 3],
    ['srun', { SLURM_PROCID: '2', SLURM_STEP_NUM_TASKS: '4' }, 3, 4],
    ['mpirun inside an array', { ...slurm(2, 1, 2, 2), ...mpi }, 5, 6],
    ["an array's batch script", { ...slurm(2, 1, 2, 2), SLURM_PROCID: '0', SLURM_NTASKS: '4' }, 2, 2],
  ])('auto follows %s', (_, env, index, count) => {
    expect(shardOf({ shard: 'auto' }, env)).toEqual({ index, count });
  });

  test.each([
    ['auto', {}, 'found neither'],
    ['auto', slurm(4, 1, 9, 3), 'without gaps'],
    ...['0/4', '5/4', '2', '1/0', '1.5/3', '-1/3', ''].map((text) => [text, {}, 'I from 1 to N']),
  ])('"%s" is refused', (shard, env, message) => {
    expect(() => shardOf({ shard }, env)).toThrow(message);
  });

  test('the shares are the whole, in order, and differ by one at most', () => {
    fc.assert(
      fc.property(fc.nat(300), fc.integer({ min: 1, max: 40 }), (length, count) => {
        const shares = range(count).map((place) => shareOf(range(length), { index: place + 1, count }));
        expect(shares.flat()).toEqual(range(length));
        const sizes = shares.map((share) => share.length);
        expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
      }),
    );
  });
});

describe('the parts of a map', () => {
  test('merge, in any order, into the very file that one run writes', async () => {
    const [alone, output] = [at('*.tif'), at('*.tif')];
    await classify({ rasters: [scene], model, output: alone });
    expect(succeed(['merge', ...parts.toReversed(), '-o', output]).partCount).toBe(3);
    expect(sameBytes(output, alone)).toBe(true);
    expect(sameBytes(`${output}.aux.xml`, `${alone}.aux.xml`)).toBe(true);
    expect(result.nodataCount).toBe(3300);
  });

  test('may be more than there are windows, and of a crop', async () => {
    const options = { window: { x: 500, y: 490, width: 550, height: 70 } };
    const [alone, output] = [at('*.tif'), at('*.tif')];
    await classify({ rasters: [scene], model, output: alone, ...options });
    await merge({ parts: await partsOf(6, options), output });
    expect(countDifferences(await readBand(output), await readBand(alone))).toBe(0);
  });

  test('may come from copies of the scene and the model under other names', async () => {
    const [otherScene, otherModel, part, output] = [at('*.tif'), at('*.json'), at('*.tif'), at('*.tif')];
    copyFileSync(scene, otherScene);
    copyFileSync(model, otherModel);
    await classify({ rasters: [otherScene], model: otherModel, output: part, shard: '2/3' });
    await merge({ parts: [parts[0], part, parts[2]], output });
    expect(countDifferences(await readBand(output), await readBand(whole.output))).toBe(0);
  });

  test('are refused when missing, repeated, mismatched or damaged, and nothing is written', async () => {
    const stranger = async (options) => {
      const output = at('*.tif');
      await classify({ rasters: [scene], model, output, shard: '2/3', ...options });
      return [parts[0], output, parts[2]];
    };
    const otherScene = await writeRaster(at('*.tif'), stripedScene(1100, 1100, 3, 2).bands, {
      width: 1100,
      tile: 256,
      nodata: 0,
    });
    const bytes = readFileSync(parts[1]);
    const zeroed = Buffer.from(bytes).fill(0, bytes.length - 300, bytes.length - 100);
    const output = at('*.tif');
    for (const [given, message] of [
      [[parts[0], parts[2]], 'Part 2 of 3 is missing'],
      [[parts[1]], 'Parts 1, 3 of 3 are missing'],
      [[...parts, at('*.tif', bytes)], 'are both part 2 of 3'],
      [await stranger({ shard: '2/4' }), 'is one of 4 parts'],
      [await stranger({ reject: 0.01 }), 'different jobs'],
      [await stranger({ rasters: [otherScene] }), 'different jobs'],
      [[...parts, whole.output], 'is not a part'],
      [[parts[0], at('cut.tif', bytes.subarray(0, bytes.length - 100)), parts[2]], 'cut.tif'],
      [[parts[0], at('zeroed.tif', zeroed), parts[2]], 'zeroed.tif'],
    ]) {
      await expect(merge({ parts: given, output })).rejects.toMatchObject({
        name: 'InputError',
        message: expect.stringContaining(message),
      });
      expect(existsSync(output)).toBe(false);
    }
    expect(refuse(['merge', ...parts, '-o', parts[0], '--overwrite'])).toContain('input');
  });

  test('--each shares out whole scenes', async () => {
    const scenes = [];
    for (const seed of range(3))
      scenes.push(await writeRaster(at(`day${seed}.tif`), stripedScene(60, 40, 3, seed).bands, { width: 60 }));
    const folders = [at('*'), at('*')];
    for (const [place, folder] of folders.entries())
      expect(
        landsift(['classify', ...scenes, '--each', '--model', model, '-o', folder, '--shard', `${place + 1}/2`]).status,
      ).toBe(0);
    const maps = folders.map((folder) => readdirSync(folder).filter((name) => name.endsWith('.tif')));
    expect(maps.map(({ length }) => length)).toEqual([1, 2]);
    expect(new Set(maps.flat()).size).toBe(3);
  });
});

describeWith(['gdal'], 'a merged cloud-optimised GeoTIFF', () => {
  test("has the same pixels and overviews, and passes GDAL's check", async () => {
    const output = at('*.tif');
    await merge({ parts, output, cog: true });
    expect(countDifferences(await readBand(output), await readBand(whole.output))).toBe(0);
    const validation = 'from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate';
    expect(python(`${validation}\nresult = validate(args)[1]`, output)).toEqual([]);
    expect(gdalinfo(output).bands[0].overviews.length).toBeGreaterThan(0);
  });
});

describeWith(['mpi'], 'mpirun -n 2', () => {
  test('gets no failure from a rank that finds damage, since it would end the others', () => {
    const command = ['scan', tree.archive, '--shard', 'auto', '-o', at('*.jsonl')];
    const { status, stdout } = landsift(command, { OMPI_COMM_WORLD_RANK: '0', OMPI_COMM_WORLD_SIZE: '1' });
    expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining('6 with errors') });
  });

  test('writes numbered parts of every map', async () => {
    const cwd = at('*');
    mkdirSync(cwd);
    const command = [CLI, 'classify', scene, '--model', model, '-o', 'classes.tif', '--confidence', 'confidence.tif'];
    const env = { OMPI_ALLOW_RUN_AS_ROOT: '1', OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1', OMPI_MCA_oob_tcp_if_include: 'lo' };
    const launcher = ['-n', 2, '--oversubscribe', process.execPath];
    const run = start('mpirun', [...launcher, ...command, '--shard', 'auto', '--threads', 1], { cwd, env });
    expect(await run.ended).toMatchObject({ status: 0 });
    expect(readdirSync(cwd)).toContain('classes.part-2-of-2.tif');
    expect(refuse(['merge', ...partsIn(cwd), '-o', at('*.tif')])).toContain('different maps');
    succeed(['merge', ...partsIn(cwd), '-o', cwd]);
    expect(sameBytes(join(cwd, 'classes.tif'), whole.output)).toBe(true);
    expect(sameBytes(join(cwd, 'confidence.tif'), whole.confidence)).toBe(true);
  });
});

test("a workflow's parts merge into its maps and thumbnails", async () => {
  const sites = range(60).map((i) => [18 * i, 10 + 17 * i, { grade: i + (i % 3) }]);
  const config = {
    learning: { algorithm: 'randomforest', arguments: { n_estimators: 3 } },
    features: [{ files: [{ path: scene }], imputation: 'mean' }],
    targets: { file: at('sites.geojson', pointsAt(sites)), property: 'grade' },
    prediction: { outbands: 2 },
  };
  const [folder, merged] = [at('*'), at('*')];
  const job = jobIn(folder, config);
  await job.run('learn');
  await job.run('predict');
  for (const shard of ['1/2', '2/2']) succeed(['workflow', 'predict', job.path, '--shard', shard, '--overwrite']);
  const { outputs } = await merge({ parts: partsIn(folder), output: `${merged}/` });
  expect(outputs).toHaveLength(4);
  for (const name of readdirSync(merged))
    expect([name, countDifferences(await readBand(join(merged, name)), await readBand(join(folder, name)))]).toEqual([
      name,
      0,
    ]);
});

describe('the parts of a scan', async () => {
  const scanPart = async (shard, options = {}) => {
    const output = at('*.jsonl');
    await scan({ paths: [tree.archive], shard, output, ...options });
    return output;
  };
  const scans = [await scanPart('1/3'), await scanPart('2/3'), await scanPart('3/3')];

  test('merge into the results of one scan, with its exit code', () => {
    const [output, refetch] = [at('*.jsonl'), at('*.txt')];
    const { status, stdout } = landsift(['merge', ...scans, '-o', output, '--refetch', refetch]);
    expect(tree.summary.counts).toMatchObject({ ok: 294, error: 6 });
    expect({ status, stdout }).toEqual({ status: 1, stdout: expect.stringContaining('Joined 3 parts') });
    expect(readResults(output)).toEqual(readResults(tree.output));
    expect(sameBytes(refetch, tree.refetch)).toBe(true);
    for (const part of scans) expect(readFileSync(part, 'utf8').split('\n').length).toBeGreaterThan(70);
  });

  test('tell once of a file that the manifest has and the archive lacks', async () => {
    const verify = at('sums');
    await scan({ paths: [tree.archive], writeManifest: verify });
    at('sums', `${readFileSync(verify, 'utf8')}${'0'.repeat(64)}  archive/gone.tif\n`);
    const given = [await scanPart('1/2', { verify }), await scanPart('2/2', { verify })];
    expect((await merge({ parts: given, output: at('*.jsonl') })).scan.counts).toMatchObject({ ok: 294, error: 7 });
  });

  test('are refused when missing, mismatched or cut short', async () => {
    const lines = readFileSync(scans[1], 'utf8').split('\n');
    for (const [second, message] of [
      [[], 'Part 2 of 3 is missing'],
      [await scanPart('2/3', { expect: { bands: 2 } }), 'different jobs'],
      [at('*.jsonl', lines.slice(0, -2).join('\n')), 'cut short'],
      [at('*.jsonl', lines.toSpliced(5, 1).join('\n')), 'lines were added or removed'],
      [at('*.jsonl', lines.join('\n').replace('"version":1', '"version":2')), 'Upgrade landsift'],
      [tree.output, 'is not a part'],
      [parts[1], 'part'],
    ])
      await expect(merge({ parts: [scans[0], second, scans[2]].flat(), output: at('*.jsonl') })).rejects.toThrow(
        message,
      );
  });
});

test('the stored parts of every format version merge', async () => {
  const stored = (extension) => [1, 2].map((index) => `fixtures/parts/version-1/part-${index}.${extension}`);
  const output = at('*.tif');
  await merge({ parts: stored('tif'), output });
  // Its scene has three flat stripes, 400 pixels wide.
  expect([...(await readBand(output))]).toEqual(range(1200 * 8).map((i) => 1 + Math.floor((i % 1200) / 400)));
  const { scan: summary } = await merge({ parts: stored('jsonl'), output: at('*.jsonl') });
  expect(summary).toMatchObject({ counts: { ok: 3, error: 1 }, refetch: ['archive/cut.tif'] });
});
