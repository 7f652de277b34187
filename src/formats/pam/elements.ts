// The parts that an .aux.xml shares with a VRT.
import { clamp } from '../../math/integers.js';
import { transparentValuesOf } from '../band-colors.js';
import type { RasterFile } from '../raster-file.js';
import { rpcsFromItems } from '../rpcs.js';
import type { XmlElement } from '../xml-tree.js';

/** GDAL's numbers for the columns of an attribute table that hold a class's name and its value. */
const COLUMN_USES = { name: '2', value: '5' };

/** GDAL matches names in any case. */
export function childrenCalled(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.filter((child) => child.name.toLowerCase() === name.toLowerCase());
}

export function textIn(parent: XmlElement, name: string): string | undefined {
  return childrenCalled(parent, name)[0]?.text.trim();
}

export function itemsIn(parent: XmlElement, domain = ''): Record<string, string> {
  const lists = childrenCalled(parent, 'Metadata').filter(({ attributes }) => (attributes.domain ?? '') === domain);
  const items = lists.flatMap((list) => childrenCalled(list, 'MDI'));
  return Object.fromEntries(items.map((item) => [item.attributes.key ?? '', item.text]));
}

/** Throws if they are incomplete. */
export function rpcsIn(root: XmlElement): number[] | undefined {
  const items = itemsIn(root, 'RPC');
  return Object.keys(items).length > 0 ? rpcsFromItems(items) : undefined;
}

export function classNamesIn(band: XmlElement): [number, string][] {
  const listed = childrenCalled(band, 'CategoryNames').flatMap((list) =>
    list.children.map(({ text }, value): [number, string] => [value, text]),
  );
  const tabled = childrenCalled(band, 'GDALRasterAttributeTable').flatMap((table) => {
    const uses = childrenCalled(table, 'FieldDefn').map((field) => textIn(field, 'Usage'));
    const [name, value] = [uses.indexOf(COLUMN_USES.name), uses.indexOf(COLUMN_USES.value)];
    const rows = name < 0 || value < 0 ? [] : childrenCalled(table, 'Row');
    return rows.map(({ children: cells }): [number, string] => [Number(cells[value]?.text), cells[name]?.text ?? '']);
  });
  return [...tabled, ...listed];
}

export type ColorTable = Pick<RasterFile, 'palette' | 'transparentValues'>;

export function colorTableIn(band: XmlElement): ColorTable {
  const entries = childrenCalled(band, 'ColorTable').flatMap((table) => childrenCalled(table, 'Entry'));
  const level = (text?: string): number => clamp(Math.round(Number(text) || 0), 0, 255);
  if (entries.length === 0) return {};
  return {
    palette: entries.map(({ attributes: { c1, c2, c3 } }) => [level(c1), level(c2), level(c3)]),
    transparentValues: transparentValuesOf(entries.map(({ attributes }) => Number(attributes.c4))),
  };
}
