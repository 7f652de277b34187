import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { covdiagCommand } from '../../../src/cli/commands/covdiag.js';
import { covdiag } from '../../../src/jobs/workflow/covdiag/covdiag.js';
import { describeWith, python, scratchFolder, shared } from '../../support/tools.js';

const at = scratchFolder();
const HEADER = 'name,driver,crs,dtype,width,height,bands,nodata,ndv_percent,min,max';

afterEach(() => {
  vi.restoreAllMocks();
  process.exitCode = undefined;
});

describeWith(['gdal'], 'covdiag', () => {
  beforeAll(() => {
    mkdirSync(at('set/below'), { recursive: true });
    const script = `
for path, values in zip(args, [[[1, np.nan, 3, 4], [np.nan] * 4], [[5, 6, 7, 8]]]):
    raster = gdal.GetDriverByName('GTiff').Create(path, 4, 1, len(values), gdal.GDT_Float32)
    for index, row in enumerate(values):
        raster.GetRasterBand(index + 1).SetNoDataValue(np.nan)
        raster.GetRasterBand(index + 1).WriteArray(np.array([row]))
    raster = None`;
    python(script, [at('set/=a.tif'), at('set/below/b.TIF')]);
    at('set/below/a-broken.tif', 'not a raster');
    at('set/._a.tif', 'hidden');
    symlinkSync(at('set'), at('set/below/loop'));
  });

  test('counts NaN as nodata, and writes a table with no formula in it', async () => {
    await covdiag({ path: at('set'), csvfile: at('table.csv'), threads: 1 });
    expect(readFileSync(at('table.csv'), 'utf8')).toBe(
      `${HEADER}\n'=a.tif,GTiff,,float32,4,1,2,NaN,"[25, 100]","[1, null]","[4, null]"\n`,
    );
    await expect(covdiag({ path: at('set'), csvfile: at('table.csv') })).rejects.toThrow('pass --overwrite');
  });

  test('replaces covdiag.csv only if it is a covdiag table', async () => {
    const options = { path: at('set/=a.tif'), threads: 1 };
    await covdiag({ ...options, csvfile: at('covdiag.csv', `${HEADER}\r\nold\r\n`) });
    expect(readFileSync(at('covdiag.csv'), 'utf8')).toContain('=a.tif');
    await expect(covdiag({ ...options, csvfile: at('covdiag.csv', 'my,notes\n') })).rejects.toThrow('exists');
  });

  test('the command goes into folders, reports a broken file, and exits with 1', async () => {
    const [stdout, stderr] = [process.stdout, process.stderr].map((stream) =>
      vi.spyOn(stream, 'write').mockReturnValue(true),
    );
    await covdiagCommand().parseAsync([at('set'), '-r', '--csvfile', at('*.csv')], { from: 'user' });
    const printed = stdout.mock.calls.join('');
    expect(printed.match(/^name.*/gm)).toEqual(['name         =a.tif', 'name         below/b.TIF']);
    expect(printed).toContain('ndv_percent  [25, 100]');
    expect(stderr.mock.calls.join('')).toMatch(/^warning: Skipped .*a-broken\.tif is .*not a GeoTIFF/);
    expect(process.exitCode).toBe(1);
  });

  test('refuses a missing path, a folder with no rasters and a bad thread count', async () => {
    mkdirSync(at('empty'));
    await expect(covdiag({ path: at('absent') })).rejects.toThrow('no such file');
    await expect(covdiag({ path: at('empty') })).rejects.toThrow('--recursive');
    await expect(covdiag({ path: at('set'), threads: 0 })).rejects.toThrow('--threads');
  });
});

describeWith(['gdal', 'shared'], 'the Sir Samuel covariates', () => {
  test('have the figures that GDAL and NumPy give', async () => {
    const folder = shared('sirsam/covariates');
    const script = `
result = []
for name in args['names']:
    raster = gdal.Open(args['folder'] + '/' + name); band = raster.GetRasterBand(1); values = band.ReadAsArray()
    valid = values[band.GetMaskBand().ReadAsArray() > 0]
    result.append(dict(name=name, driver=raster.GetDriver().ShortName, dtype=str(values.dtype), bands=raster.RasterCount,
        crs='EPSG:' + raster.GetSpatialRef().GetAuthorityCode(None), width=raster.RasterXSize, height=raster.RasterYSize,
        nodata=band.GetNoDataValue(), ndvPercent=[100 * (values.size - valid.size) / values.size], min=[valid.min()], max=[valid.max()]))`;
    expect(await covdiag({ path: folder })).toMatchObject(
      python(script, { folder, names: readdirSync(folder).sort() }),
    );
  });
});
