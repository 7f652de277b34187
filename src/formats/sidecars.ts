// What lies beside a raster and describes it. As in GDAL, .aux.xml overrides the file, which overrides a world file.

import { parse } from 'node:path';
import { describeTwoNames } from '../base/class-names.js';
import { messageOf, warning } from '../base/errors.js';
import { isUrl } from '../base/url.js';
import { readWholeFile } from './byte-source.js';
import { isFile } from './output-file.js';
import type { RasterFile } from './raster-file.js';
import { decodeText } from './text.js';
import { parseNodata } from './tiff/gdal-metadata.js';
import { movedTransform, transformOf } from './transform.js';
import { crsFromWkt } from './wkt.js';
import type { XmlElement } from './xml-tree.js';

function withoutExtension(path: string): string {
  return path.slice(0, path.length - parse(path).ext.length);
}

function inBothCases(bases: readonly string[], extensions: readonly string[]): string[] {
  return bases.flatMap((base) => extensions.flatMap((extension) => [base + extension, base + extension.toUpperCase()]));
}

/** The paths at which each kind of sidecar is looked for, in order. None is beside a URL. */
export function sidecarCandidates(path: string): Record<'aux' | 'world' | 'prj' | 'mask' | 'header', string[]> {
  if (isUrl(path)) return { aux: [], world: [], prj: [], mask: [], header: [] };
  const stem = withoutExtension(path);
  const extension = path.slice(stem.length).toLowerCase();
  const worldExtensions =
    extension.length > 2 ? [`.${extension[1]}${extension.at(-1)}w`, `${extension}w`, '.wld'] : ['.wld'];
  return {
    aux: [`${path}.aux.xml`],
    world: inBothCases([stem], worldExtensions),
    prj: inBothCases([stem], ['.prj']),
    // GDAL names a mask scene.tif.msk, and pyeo scene.msk.
    mask: inBothCases([path, stem], ['.msk']).filter((candidate) => candidate !== path),
    header: inBothCases([path, stem], ['.hdr']),
  };
}

function applyWorldFile({ grid }: RasterFile, text: string): void {
  const numbers = text
    .trim()
    .split(/\s+/)
    .slice(0, 6)
    .map((line) => Number(line.replace(',', '.')));
  const [a, c, b, d, x, y] = numbers;
  const transform = transformOf([x, a, b, y, c, d]);
  if (!transform) throw new Error('it does not hold the six numbers of a grid');
  // A world file places the centre of the first pixel.
  grid.transform = movedTransform(transform, -0.5, -0.5);
}

/** GDAL's numbers for the columns of an attribute table that hold a class's name and its value. */
const COLUMN_USES = { name: '2', value: '5' };

export function namesInAuxXml(
  band: XmlElement,
  children: (parent: XmlElement, name: string) => XmlElement[],
): [number, string][] {
  const listed = children(band, 'CategoryNames').flatMap((list) =>
    list.children.map(({ text }, value): [number, string] => [value, text]),
  );
  const tabled = children(band, 'GDALRasterAttributeTable').flatMap((table) => {
    const uses = children(table, 'FieldDefn').map((field) => children(field, 'Usage')[0]?.text);
    const [name, value] = [uses.indexOf(COLUMN_USES.name), uses.indexOf(COLUMN_USES.value)];
    const rows = name < 0 || value < 0 ? [] : children(table, 'Row');
    return rows.map(({ children: cells }): [number, string] => [Number(cells[value]?.text), cells[name]?.text ?? '']);
  });
  return [...tabled, ...listed];
}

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

async function applyAuxXml(file: RasterFile, text: string): Promise<void> {
  const { grid, bands, metadata } = file;
  const { parseXml, childrenNamed } = await import('./xml-tree.js');
  const textOf = (parent: XmlElement, name: string): string | undefined => childrenNamed(parent, name)[0]?.text.trim();
  const itemsOf = (parent: XmlElement): Record<string, string> => {
    const lists = childrenNamed(parent, 'Metadata').filter(({ attributes }) => !attributes.domain);
    const items = lists.flatMap((list) => childrenNamed(list, 'MDI'));
    return Object.fromEntries(items.map((item) => [item.attributes.key, item.text]));
  };
  const root = parseXml(text);
  const { NODATA_VALUES } = itemsOf(root);
  if (NODATA_VALUES) metadata.NODATA_VALUES = NODATA_VALUES;
  grid.crs = crsFromWkt(textOf(root, 'SRS') ?? '') ?? grid.crs;
  grid.transform = transformOf(textOf(root, 'GeoTransform')?.split(',').map(Number) ?? []) ?? grid.transform;
  if (grid.transform) grid.controlPoints = undefined;

  for (const element of childrenNamed(root, 'PAMRasterBand')) {
    const band = bands[Number(element.attributes.band) - 1];
    if (!band) continue;
    band.description = textOf(element, 'Description') || band.description;
    // The text is rounded to 15 digits. Where that loses any, the exact bytes are given too.
    const exact = childrenNamed(element, 'NoDataValue')[0]?.attributes.le_hex_equiv ?? '';
    const nodata = /^[\da-f]{16}$/i.test(exact)
      ? Buffer.from(exact, 'hex').readDoubleLE()
      : parseNodata(textOf(element, 'NoDataValue'));
    band.nodata = nodata ?? band.nodata;
    applyClassNames(file, namesInAuxXml(element, childrenNamed));
    band.color = textOf(element, 'ColorInterp')?.toLowerCase() ?? band.color;
    band.metadata = { ...band.metadata, ...itemsOf(element) };
    for (const name of ['Scale', 'Offset', 'UnitType']) {
      const value = textOf(element, name);
      if (value) band.metadata[name.toUpperCase()] = value;
    }
  }
}

export async function applySidecars(file: RasterFile): Promise<void> {
  const candidates = sidecarCandidates(file.path);
  const { grid } = file;
  const use = async (paths: string[], apply: (text: string) => unknown): Promise<void> => {
    const path = paths.find(isFile);
    if (!path) return;
    file.sidecars.push(path);
    try {
      await apply(decodeText(readWholeFile(path)));
    } catch (error) {
      const cause = messageOf(error).replace(/\.$/, '');
      file.notices.push(
        warning('bad-sidecar', `${path} cannot be read, and is ignored: ${cause}. Mend it or remove it.`),
      );
    }
  };

  await use(candidates.aux, (text) => applyAuxXml(file, text));
  if (!grid.transform && !grid.controlPoints) await use(candidates.world, (text) => applyWorldFile(file, text));
  // A Shapefile of the same name has a .prj too, which need not be the raster's.
  if (grid.transform && !grid.crs && !inBothCases([withoutExtension(file.path)], ['.shp']).some(isFile)) {
    await use(candidates.prj, (text) => {
      if (!/^\s*[A-Z_]+\[/.test(text)) throw new Error('it is not WKT');
      grid.crs = crsFromWkt(text);
    });
  }
  // A sidecar has made up for it.
  if (grid.crs) file.notices = file.notices.filter(({ code }) => code !== 'unsupported-crs');
}
