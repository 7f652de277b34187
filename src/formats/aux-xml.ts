// GDAL's sidecar. A GeoTIFF has no place for the names of its classes, so GDAL and QGIS look for them here.
import type { Rgb } from './raster-file.js';
import { escapeXml } from './xml-text.js';

export interface Category {
  value: number;
  name: string;
  rgb: Rgb;
  pixelCount?: number;
}

/** The attribute table's columns, with GDAL's numbers for their type and their use. */
const COLUMNS: [name: string, type: number, usage: number][] = [
  ['Value', 0, 5],
  ['Count', 1, 1],
  ['Class', 2, 2],
  ['Red', 0, 6],
  ['Green', 0, 7],
  ['Blue', 0, 8],
];

/** Names are listed by value from 0, so they serve only values that a colour table could hold. */
function categoryNames(categories: readonly Category[]): string[] {
  if (categories.some(({ value }) => value < 0 || value > 65535)) return [];
  const names: string[] = [];
  for (const { value, name } of categories) names[value] = name;
  const lines = Array.from(names, (name = '') => `  <Category>${escapeXml(name)}</Category>`);
  return ['<CategoryNames>', ...lines, '</CategoryNames>'];
}

function attributeTable(categories: readonly Category[]): string[] {
  const hasCounts = categories.every(({ pixelCount }) => pixelCount !== undefined);
  const fields = COLUMNS.filter(([name]) => hasCounts || name !== 'Count').map(
    ([name, type, usage], index) =>
      `  <FieldDefn index="${index}"><Name>${name}</Name><Type>${type}</Type><Usage>${usage}</Usage></FieldDefn>`,
  );
  const rows = categories.map(({ value, pixelCount, name, rgb }, index) => {
    const cells = [value, ...(hasCounts ? [pixelCount] : []), escapeXml(name), ...rgb].map((cell) => `<F>${cell}</F>`);
    return `  <Row index="${index}">${cells.join('')}</Row>`;
  });
  return ['<GDALRasterAttributeTable tableType="thematic">', ...fields, ...rows, '</GDALRasterAttributeTable>'];
}

export function formatAuxXml(categories: readonly Category[]): string {
  const lines = [...categoryNames(categories), ...attributeTable(categories)].map((line) => `    ${line}\n`);
  return `<PAMDataset>\n  <PAMRasterBand band="1">\n${lines.join('')}  </PAMRasterBand>\n</PAMDataset>\n`;
}
