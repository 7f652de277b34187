// Reads an .aux.xml, which GDAL calls persistent auxiliary metadata (PAM). What it says overrides the raster's own tags.
import { describeTwoNames } from '../../base/class-names.js';
import { messageOf, warning } from '../../base/errors.js';
import type { Band, RasterFile } from '../raster-file.js';
import { parseNodata } from '../tiff/gdal-metadata.js';
import { parseXml, type XmlElement } from '../xml-tree.js';
import { childrenCalled, classNamesIn, colorTableIn, itemsIn, rpcsIn, textIn } from './elements.js';
import { applyPosition } from './position.js';

/** These store blank cells as a value of their own, whatever an .aux.xml still says of the raster that they came from. */
const FIXED_NODATA: RasterFile['format'][] = ['Surfer grid', 'SRTM', 'DTED', 'USGS DEM', 'PCRaster'];

function applyClassNames({ path, bands, classNames, notices }: RasterFile, names: [number, string][]): void {
  const legends = [
    { source: path, names: classNames },
    { source: 'its .aux.xml', names },
  ];
  const clash = bands.length === 1 && describeTwoNames(legends);
  if (clash)
    notices.push(warning('two-names', `${clash}. The .aux.xml's name is used; if it is out of date, remove it.`));
  for (const [value, name] of names) if (name !== '') classNames.set(value, name);
}

function applyToBand(band: Band, element: XmlElement, keepsNodata: boolean): void {
  band.description = textIn(element, 'Description') || band.description;
  // The text is rounded to 15 digits. Where that loses any, the exact bytes are given too.
  const exact = childrenCalled(element, 'NoDataValue')[0]?.attributes.le_hex_equiv ?? '';
  const nodata = /^[\da-f]{16}$/i.test(exact)
    ? Buffer.from(exact, 'hex').readDoubleLE()
    : parseNodata(textIn(element, 'NoDataValue'));
  if (!keepsNodata) band.nodata = nodata ?? band.nodata;
  band.color = textIn(element, 'ColorInterp')?.toLowerCase() ?? band.color;
  band.metadata = { ...band.metadata, ...itemsIn(element) };
  for (const name of ['Scale', 'Offset', 'UnitType']) {
    const value = textIn(element, name);
    if (value) band.metadata[name.toUpperCase()] = value;
  }
}

export async function applyAuxXml(file: RasterFile, text: string): Promise<void> {
  const root = parseXml(text);
  const applyPart = async (part: string, apply: () => unknown): Promise<void> => {
    try {
      await apply();
    } catch (error) {
      const problem = `${file.path}.aux.xml is read without its ${part}: ${messageOf(error)}`;
      file.notices.push(warning('bad-sidecar', `${problem}. Mend it or remove it.`));
    }
  };
  await applyPart('position', () => applyPosition(file, root));
  await applyPart('RPCs', () => {
    file.grid.rpcs = rpcsIn(root) ?? file.grid.rpcs;
  });
  // A grid's transform always refers to the pixel's corner.
  const { AREA_OR_POINT: _convention, ...items } = itemsIn(root);
  Object.assign(file.metadata, items);
  for (const element of childrenCalled(root, 'PAMRasterBand')) {
    const index = Number(element.attributes.band) - 1;
    if (!file.bands[index]) continue;
    applyToBand(file.bands[index], element, FIXED_NODATA.includes(file.format));
    applyClassNames(file, classNamesIn(element));
    if (index === 0) Object.assign(file, colorTableIn(element));
  }
}
