import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { makeDamagedFiles, SOUND } from '../../../bench/damaged-files.js';
import { checkFile } from '../../../src/jobs/scan/check-file.js';
import { corpusFiles } from '../../support/corpus.js';
import { stripedScene, writeRaster } from '../../support/rasters.js';
import { describeWith, python, scanned, scratchFolder, shared, tool } from '../../support/tools.js';

const at = scratchFolder();

describeWith(['shared'], 'the public corpus', () => {
  test('has no error, and every raster is decoded', () => {
    const { status, reports } = scanned(shared('tiff'), shared('scenes'), shared('sirsam'));
    expect([status, reports.filter((report) => report.status === 'error')]).toEqual([0, []]);
    const depths = new Map(reports.map(({ path, depth }) => [path, depth]));
    for (const { path } of corpusFiles()) expect(depths.get(path), path).toBe('pixels');
  });
});

describeWith(['gdal'], 'seeded damage', () => {
  test('is caught in every layout and codec, and sound files pass', async () => {
    const files = await makeDamagedFiles(at('damaged'), fc.readConfigureGlobal().seed);
    const { status, reports } = scanned(at('damaged/files'));
    const byPath = new Map(reports.map((report) => [report.path, report]));
    const wrong = files.filter(({ path, damage }) => {
      const { status, findings } = byPath.get(path);
      if (findings.some(({ code }) => code === 'check-failed')) return true;
      // With a mask the last block is compressed, even if the pixels are not.
      if (damage.endsWith('uncompressed')) return status !== 'error' && findings[0]?.code !== 'zero-tail';
      // Nothing is lost by these, and GDAL reads the files.
      const isPlainMiscounted = damage === 'Block of the wrong length' && basename(path).startsWith('NONE');
      if (damage === 'Looping directories' || isPlainMiscounted) return status !== 'warning';
      return status !== (damage === SOUND ? 'ok' : 'error');
    });
    expect(wrong.map(({ path, damage }) => `${basename(path)}: ${damage}`)).toEqual([]);
    expect([status, files.length > 400]).toEqual([1, true]);
  });

  test('is not seen in sound files whose compressed data has long runs of zeros', () => {
    const script = `
y, x = np.mgrid[:1024, :1024]
noise = np.random.default_rng(0).integers(0, 255, x.shape)
for index, options in enumerate(["JPEG", "DEFLATE", "LERC", "ZSTD ZSTD_LEVEL=1"]):
    for name, pattern in {"ramp": x // 4, "half": np.where(x > y, noise, 0), "foot": np.where(y > 900, noise, 0)}.items():
        for kind in [gdal.GDT_Byte] + [gdal.GDT_Float32] * (index > 0):
            file = gdal.GetDriverByName("GTiff").Create(f"{args}/{index}{name}{kind}.tif", 1024, 1024, 3, kind, f"TILED=YES BLOCKXSIZE=512 BLOCKYSIZE=512 COMPRESS={options}".split())
            file.WriteArray(np.stack([pattern] * 3)); file = None`;
    tool('mkdir', at('flat'));
    python(script, at('flat'));
    const { status, reports } = scanned(at('flat'));
    expect(status).toBe(0);
    const hasZeros = (codec) =>
      reports.some(({ path }) => basename(path).startsWith(codec) && readFileSync(path).includes(Buffer.alloc(300)));
    expect(['0', '3'].map(hasZeros)).toEqual([true, true]);
  });
});

describeWith(['gdal'], 'fuzzing', () => {
  const FORMATS = {
    'a.tif': '-co COMPRESS=LZW -co PREDICTOR=2 -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16',
    'b.tif': '-co COMPRESS=JPEG -co PHOTOMETRIC=YCBCR -co INTERLEAVE=PIXEL',
    'c.tif': '-co COMPRESS=WEBP -co INTERLEAVE=PIXEL -co BIGTIFF=YES',
    'd.tif': '-co COMPRESS=LERC_ZSTD',
    'e.tif': '-co COMPRESS=PACKBITS -co NBITS=5 -scale 800 1700 2 28',
    'f.tif': '-of COG -co COMPRESS=ZSTD -mask 1',
    'g.jp2': '-of JP2OpenJPEG -co GeoJP2=NO -co BLOCKXSIZE=32 -co BLOCKYSIZE=32',
    'h.jp2': '-of JP2OpenJPEG -co GMLJP2=NO',
    'i.nc': '-of netCDF',
    'j.nc': '-of netCDF -co FORMAT=NC4',
    'k.hdf': '-of HDF4Image',
    'l.img': '-of ENVI -co INTERLEAVE=BIL',
    'm.tif': '-co PROFILE=BASELINE -stats',
  };
  const SIDECARS = { 'l.img': 'l.hdr', 'm.tif': 'm.tif.aux.xml' };

  test.each(Object.entries(FORMATS))('%s with %s ends in a report, never a crash or a hang', async (name, flags) => {
    const source = await writeRaster(at('*.tif'), stripedScene(48, 40).bands, { width: 48 });
    const scaling = flags.includes('-scale') ? [] : ['-scale', 800, 1700];
    tool('gdal_translate', '-q', '-ot', 'Byte', ...scaling, ...flags.split(' '), source, at(name));
    const victim = SIDECARS[name] ?? name;
    const original = readFileSync(at(victim));
    const place = fc.oneof(fc.nat(Math.min(400, original.length - 1)), fc.nat(original.length - 1));
    const edits = fc.array(fc.tuple(place, fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0xff))), {
      minLength: 1,
      maxLength: 5,
    });
    await fc.assert(
      fc.asyncProperty(edits, fc.option(place, { freq: 2 }), async (changes, length) => {
        const bytes = Buffer.from(original.subarray(0, changes.length > 3 ? (length ?? undefined) : undefined));
        for (const [offset, value] of changes) bytes[offset] = value;
        at(victim, bytes);
        // Some damage keeps the HDF5 library busy until its time limit, so only our own check of that file runs here.
        const job = { rules: { range: [0, 255], cog: true }, wantsDigests: false, isQuick: name === 'j.nc' };
        const { findings } = await checkFile(at(name), job);
        expect(findings.filter(({ code }) => code === 'check-failed')).toEqual([]);
      }),
      { numRuns: Number(process.env.LANDSIFT_FUZZ_RUNS ?? 300) },
    );
  });
});
