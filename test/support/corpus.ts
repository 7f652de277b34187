import { readJson, shared } from './tools.js';

const SCENES = ['landsat5-tm-1988', 'north-carolina-landsat7', 'olinda-landsat7', 'sentinel2-jp2', 'sentinel2-l2a'];

/** Every reference raster, with what GDAL and NumPy say of it. */
export function corpusFiles() {
  const filesOf = (folder, listing) =>
    readJson(shared(folder, listing)).files.map((file) => ({ ...file, path: shared(folder, file.file) }));
  return [
    ...filesOf('tiff', 'expected.json'),
    ...SCENES.flatMap((scene) => filesOf(`scenes/${scene}`, 'expected/rasters.json')),
  ];
}
