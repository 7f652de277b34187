// The benchmark scene in the shapes that people download. Each has a VRT, through which a peer reads it.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './measure.js';
import { at, deflatedScene, LANDSIFT, made, PYTHON, SIDE } from './scenes.js';

export interface Download {
  path: string;
  vrt: string;
}

const PRODUCT_SIDE = 4096;
/** With their pixel sizes. */
const BANDS = { B02: 10, B03: 10, B04: 10, B05: 20, B06: 20, B07: 20, B08: 10, B8A: 20, B11: 20, B12: 20, SCL: 20 };
const TILES_ACROSS = 32;

/** Lossless, in ESA's tiles of 1024 at 10 m and 640 at 20 m. A tenth of the scene is called cloud. */
const WRITE_BANDS = `
import json, sys
from osgeo import gdal
scene, files = gdal.Open(sys.argv[1]), json.loads(sys.argv[2])
for index, (path, size) in enumerate(files):
    side, tile = ${PRODUCT_SIDE} * 10 // size, 1024 if size == 10 else 640
    band = gdal.Translate("", scene, format="MEM", bandList=[index % 10 + 1], width=side, height=side,
                          srcWin=[0, 0, ${PRODUCT_SIDE}, ${PRODUCT_SIDE}], outputType=gdal.GDT_UInt16 if index < 10 else gdal.GDT_Byte)
    values = band.ReadAsArray()
    if index < 10: values += 1000
    else: values[:], values[-side // 10:] = 4, 9
    band.WriteArray(values)
    options = ["REVERSIBLE=YES", "QUALITY=100", f"BLOCKXSIZE={tile}", f"BLOCKYSIZE={tile}"]
    gdal.Translate(path, band, format="JP2OpenJPEG", creationOptions=options)`;

function metadataOf(images: readonly string[]): string {
  const offsets = Array.from({ length: 13 }, (_, id) => `<BOA_ADD_OFFSET band_id="${id}">-1000</BOA_ADD_OFFSET>`);
  return `<Level-2A_User_Product><General_Info>
<Product_Info><PROCESSING_BASELINE>05.09</PROCESSING_BASELINE>
<Granule>${images.map((image) => `<IMAGE_FILE>${image}</IMAGE_FILE>`).join('\n')}</Granule></Product_Info>
<Product_Image_Characteristics><BOA_QUANTIFICATION_VALUE>10000</BOA_QUANTIFICATION_VALUE>
${offsets.join('\n')}</Product_Image_Characteristics>
</General_Info></Level-2A_User_Product>`;
}

/** A Sentinel-2 product with the offset of 2022, and a model from values without it. */
export function sentinelProduct(): Download & { model: string } {
  const images = Object.entries(BANDS).map(([band, size]) => `IMG_DATA/T21MYN_20230601T140000_${band}_${size}m`);
  const path = made('product.SAFE', (folder) => {
    mkdirSync(join(folder, 'IMG_DATA'), { recursive: true });
    const files = Object.values(BANDS).map((size, index) => [join(folder, `${images[index]}.jp2`), size]);
    run([PYTHON, '-c', WRITE_BANDS, deflatedScene(), JSON.stringify(files)]);
    writeFileSync(join(folder, 'MTD_MSIL2A.xml'), metadataOf(images));
  });
  const bands = images.slice(0, -1).map((image) => join(path, `${image}.jp2`));
  const vrt = made('product.vrt', (output) =>
    run(['gdalbuildvrt', '-separate', '-resolution', 'highest', output, ...bands]),
  );
  const training = ['--labels', at('training.geojson'), '--field', 'code', '--scale', '0.0001'];
  const model = made('product.json', (output) =>
    run([...LANDSIFT, 'train', deflatedScene(), ...training, '-o', output]),
  );
  return { path, vrt, model };
}

/** The whole scene as 1,024 deflated files in a folder. */
export function sceneTiles(): Download {
  const side = Math.ceil(SIDE / TILES_ACROSS);
  const script = `
import sys
from osgeo import gdal
scene = gdal.Open(sys.argv[1])
for y in range(0, ${SIDE}, ${side}):
    for x in range(0, ${SIDE}, ${side}):
        gdal.Translate(f"{sys.argv[2]}/{y}-{x}.tif", scene, creationOptions=["COMPRESS=DEFLATE", "PREDICTOR=2"],
                       srcWin=[x, y, min(${side}, ${SIDE} - x), min(${side}, ${SIDE} - y)])`;
  const path = made('mosaic', (folder) => {
    mkdirSync(folder, { recursive: true });
    run([PYTHON, '-c', script, deflatedScene(), folder]);
  });
  return { path, vrt: made('mosaic.vrt', (output) => run(['sh', '-c', 'gdalbuildvrt "$0" "$1"/*.tif', output, path])) };
}
