import { beforeAll, expect, test } from 'vitest';
import { shrink } from '../../../src/jobs/quicklook/shrink.js';
import { openSubject } from '../../../src/jobs/quicklook/subject.js';
import { describeForms } from '../../support/forms.js';
import { loadDump } from '../../support/gdal-rasters.js';
import { decodedLevels, withJp2 } from '../../support/jp2.js';
import { countDifferences, describeWith, scratchFolder, succeed } from '../../support/tools.js';

const at = scratchFolder();
const SIZE = { width: 256, height: 256 };

async function thumbnailOf(names, options = {}, size = SIZE) {
  const subject = await openSubject({ rasters: names.map((name) => at(name)), ...options }, {});
  return shrink(subject, size, { threads: 1 });
}

describeWith(['gdal'], 'a quicklook of JPEG 2000', () => {
  beforeAll(() => {
    withJp2(
      at(''),
      `
jp2('fine.jp2', [hills(512, 512)], tile=256)
jp2('coarse.jp2', [hills(256, 256, seed=1)], tile=128, pixel=20)
gdal.BuildVRT('fine.vrt', ['fine.jp2']).FlushCache()
file = gdal.Open('fine.jp2')
dump('half', file.GetRasterBand(1).GetOverview(0).ReadAsArray())
cloudy = np.full((512, 512), 1000)
cloudy[128:384, 128:384] = 9000
jp2('cloudy.jp2', [cloudy], tile=256)
jp2('clear.jp2', [cloudy == 1000], 'Byte', tile=256)
jp2('clear20.jp2', [cloudy[::2, ::2] == 1000], 'Byte', tile=128, pixel=20)
codes = np.where(hills(512, 512) > 2000, 9, 4)
for name in ('codes.jp2', 'T33TWM_20230601T100031_SCL_20m.jp2'): jp2(name, [codes], 'Byte', tile=256)`,
    );
  });

  describeForms('shows', () => {
    test("GDAL's overview", async () => {
      const { planes, isFromOverview } = await thumbnailOf(['fine.jp2']);
      expect([isFromOverview, countDifferences(planes[0], loadDump(at('half')))]).toEqual([true, 0]);
    });
  });

  test('takes levels under a VRT and under an offset', async () => {
    const half = loadDump(at('half'));
    expect(countDifferences((await thumbnailOf(['fine.vrt'])).planes[0], half)).toBe(0);
    const { planes } = await thumbnailOf(['fine.jp2'], { offset: -1, unscale: true });
    expect(
      countDifferences(
        planes[0],
        half.map((value) => value - 1),
      ),
    ).toBe(0);
  });

  test.each([
    ['a larger picture', 'fine.jp2', {}, { width: 257, height: 257 }],
    ['classes', 'codes.jp2', { asClasses: true }, SIZE],
    ['a quality band', 'T33TWM_20230601T100031_SCL_20m.jp2', {}, SIZE],
    ['a formula', 'fine.jp2', { addBands: ['ratio=1/fine'] }, SIZE],
    ['a nodata value other than 0', 'codes.jp2', { nodata: 9 }, SIZE],
  ])('takes the full pixels for %s', async (_, name, options, size) => {
    expect((await thumbnailOf([name], options, size)).isFromOverview).toBe(false);
  });

  test('blends no masked cloud into the clear pixels, and takes the level of a coarser mask', async () => {
    const size = { width: 32, height: 32 };
    const { planes } = await thumbnailOf(['cloudy.jp2'], { mask: at('clear.jp2') }, size);
    expect(new Set(planes[0])).toEqual(new Set([1000, Number.NaN]));
    const coarser = await thumbnailOf(['cloudy.jp2'], { mask: at('clear20.jp2') }, size);
    expect([coarser.isFromOverview, coarser.planes[0].filter(Number.isNaN).length]).toEqual([true, 16 * 16]);
  });

  describeWith(['native'], 'decodes', () => {
    test('each band only at the level that it needs', () => {
      const rasters = ['fine.jp2', 'coarse.jp2'].map((name) => at(name));
      const command = ['quicklook', ...rasters, '--bands', '1,2,1', '--size', 64, '-o', at('*.png')];
      expect(decodedLevels(at, (env) => succeed(command, env)).sort()).toEqual([2, 2, 2, 2, 3, 3, 3, 3]);
    });
  });
});
