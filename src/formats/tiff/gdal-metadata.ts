// The flat list of items that GDAL keeps in its metadata tag. GDAL escapes each value twice.
import { escapeXml, unescapeXml } from '../xml-text.js';

export interface GdalMetadata {
  items: Record<string, string>;
  bandItems: Record<string, string>[];
}

export function parseGdalMetadata(xml: string, bandCount: number): GdalMetadata {
  const items = new Map<string, string>();
  const bandItems = Array.from({ length: bandCount }, () => new Map<string, string>());
  for (const [, attributeText, content] of xml.matchAll(/<Item\b([^<>]*)>([^<]*)<\/Item>/g)) {
    const attribute = (name: string): string | undefined => new RegExp(`\\s${name}="([^"]*)"`).exec(attributeText)?.[1];
    const [name, sample] = [attribute('name'), attribute('sample')];
    if (name === undefined || attribute('domain')) continue;
    const owner: Map<string, string> | undefined = sample === undefined ? items : bandItems[Number(sample)];
    owner?.set(unescapeXml(name), unescapeXml(unescapeXml(content)));
  }
  return { items: Object.fromEntries(items), bandItems: bandItems.map((each) => Object.fromEntries(each)) };
}

/** Items that GDAL reads as properties of a band, and so only with a role. */
const ROLES = ['DESCRIPTION', 'SCALE', 'OFFSET', 'UNITTYPE', 'COLORINTERP'];

export function formatGdalMetadata(
  items: Record<string, string>,
  descriptions: readonly string[],
  bandItems: GdalMetadata['bandItems'] = [],
): string {
  const item = (name: string, value: string, band?: number): string => {
    const role = band !== undefined && ROLES.includes(name) ? ` role="${name.toLowerCase()}"` : '';
    const sample = band === undefined ? '' : ` sample="${band}"`;
    return value === ''
      ? ''
      : `  <Item name="${escapeXml(name)}"${sample}${role}>${escapeXml(escapeXml(value))}</Item>\n`;
  };
  const lines = [
    ...Object.entries(items).map(([name, value]) => item(name, value)),
    ...descriptions.flatMap((text, band) =>
      Object.entries({ ...bandItems[band], DESCRIPTION: text }).map(([name, value]) => item(name, value, band)),
    ),
  ];
  return `<GDALMetadata>\n${lines.join('')}</GDALMetadata>`;
}

/** GDAL writes nodata as text, with C's spellings of the values that are not finite. */
export function parseNodata(text: string | undefined): number | undefined {
  const trimmed = text?.trim().replace(',', '.');
  if (!trimmed) return undefined;
  if (/nan|#ind/i.test(trimmed)) return Number.NaN;
  if (/inf/i.test(trimmed)) return trimmed.startsWith('-') ? -Infinity : Infinity;
  const value = Number.parseFloat(trimmed);
  return Number.isNaN(value) ? undefined : value;
}
