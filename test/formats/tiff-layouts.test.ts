import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesOf } from '../../kernels/samples.js';
import { InputError } from '../../src/base/errors.js';
import { readScene } from '../support/rasters.js';
import { describeWith, python, scratchFolder } from '../support/tools.js';

const at = scratchFolder();
const sha256 = (plane) => createHash('sha256').update(bytesOf(plane)).digest('hex');

const WRITE_LAYOUTS = `
import hashlib
result = []
for index, case in enumerate(args):
    random = np.random.default_rng(index)
    dtype = np.dtype(case["dtype"])
    shape = (case["bands"], case["height"], case["width"])
    if dtype.kind == "f":
        data = (random.normal(size=shape) * 1000).astype(dtype)
    else:
        data = random.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype, endpoint=True)
    data[:, ::3] = data[:, :1, :1]  # long runs as well as noise
    kind = {"u1": "Byte", "i1": "Byte", "u2": "UInt16", "i2": "Int16", "u4": "UInt32", "i4": "Int32", "f4": "Float32", "f8": "Float64"}
    options = case["options"] + (["PIXELTYPE=SIGNEDBYTE"] if case["dtype"] == "i1" else [])
    out = gdal.GetDriverByName("GTiff").Create(case["path"], shape[2], shape[1], shape[0], gdal.GetDataTypeByName(kind[case["dtype"]]), options)
    out.WriteRaster(0, 0, shape[2], shape[1], data.tobytes())
    out = None
    back = np.frombuffer(gdal.Open(case["path"]).ReadRaster(), dtype).reshape(shape)
    x, y, w, h = (case["window"][key] for key in ("x", "y", "width", "height"))
    result.append([hashlib.sha256(band[y:y + h, x:x + w].tobytes()).hexdigest() for band in back])
`;

describeWith(['gdal'], 'files written by GDAL', () => {
  test('read as GDAL reads them, in every layout, type and codec, whole and in part', async () => {
    const layouts = fc.record({
      dtype: fc.constantFrom('u1', 'i1', 'u2', 'i2', 'u4', 'i4', 'f4', 'f8'),
      bands: fc.constantFrom(1, 2, 3, 5, 11),
      size: fc.constantFrom([1, 1], [37, 50], [130, 67], [600, 290]),
      blocks: fc.constantFrom(
        'BLOCKYSIZE=1',
        'BLOCKYSIZE=7',
        'BLOCKYSIZE=9999',
        'TILED=YES',
        'TILED=YES BLOCKXSIZE=48 BLOCKYSIZE=32',
      ),
      compression: fc.constantFrom('NONE', 'DEFLATE', 'LZW', 'ZSTD', 'PACKBITS'),
      predictor: fc.constantFrom(1, 2, 3),
      interleave: fc.constantFrom('PIXEL', 'BAND'),
      endianness: fc.constantFrom('LITTLE', 'BIG'),
      bigTiff: fc.constantFrom('YES', 'NO'),
      isCropped: fc.boolean(),
    });
    const cases = fc.sample(layouts, { numRuns: 250, unbiased: true }).map((layout) => {
      const [width, height] = layout.size;
      const hasPredictor =
        ['DEFLATE', 'LZW', 'ZSTD'].includes(layout.compression) && (layout.predictor < 3 || layout.dtype[0] === 'f');
      const options = `${layout.blocks} COMPRESS=${layout.compression} PREDICTOR=${hasPredictor ? layout.predictor : 1}
        INTERLEAVE=${layout.interleave} ENDIANNESS=${layout.endianness} BIGTIFF=${layout.bigTiff}`.split(/\s+/);
      const [x, y] = layout.isCropped ? [width >> 2, height >> 3] : [0, 0];
      return {
        ...layout,
        width,
        height,
        options,
        path: at('*.tif'),
        window: { x, y, width: width - 2 * x, height: height - 2 * y },
      };
    });
    const hashes = python(WRITE_LAYOUTS, cases);
    for (const [index, { path, window, options, dtype }] of cases.entries()) {
      const { bands } = await readScene(path, { window });
      expect(bands.map(sha256), `${dtype} ${options}`).toEqual(hashes[index]);
    }
  });

  test('give an InputError or pixels, never a crash, when bytes are changed or cut', async () => {
    const window = { x: 0, y: 0, width: 40, height: 30 };
    const variants = [
      'COMPRESS=LZW',
      'COMPRESS=DEFLATE PREDICTOR=2 TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16',
      'COMPRESS=ZSTD BIGTIFF=YES',
      'INTERLEAVE=BAND',
    ];
    const cases = variants.map((options) => ({
      ...window,
      window,
      dtype: 'u2',
      bands: 2,
      options: options.split(' '),
      path: at('*.tif'),
    }));
    python(WRITE_LAYOUTS, cases);
    const originals = cases.map(({ path }) => readFileSync(path));
    const edits = fc.array(fc.tuple(fc.oneof(fc.nat(330), fc.nat(4000)), fc.nat(255)), { minLength: 1, maxLength: 4 });
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...originals),
        edits,
        fc.option(fc.nat(3000), { freq: 2 }),
        async (original, changes, length) => {
          const bytes = Buffer.from(original.subarray(0, length ?? undefined));
          for (const [offset, value] of changes) bytes[offset] = value;
          const outcome = await readScene(at('fuzz.tif', bytes), { window: { x: 0, y: 0, width: 8, height: 8 } }).catch(
            (error) => error,
          );
          if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
          else expect(outcome.bands[0].length).toBe(64);
        },
      ),
      { numRuns: 600 },
    );
  });
});
