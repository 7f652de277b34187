// The flat list of items that GDAL keeps in its metadata tag. GDAL escapes each value twice.
import { escapeXml, unescapeXml } from '../xml-text.js';

export interface GdalMetadata {
  items: Record<string, string>;
  /** By band index. */
  descriptions: (string | undefined)[];
}

export function parseGdalMetadata(xml: string, bandCount: number): GdalMetadata {
  const items = new Map<string, string>();
  const descriptions = new Array<string | undefined>(bandCount).fill(undefined);
  for (const [, attributeText, content] of xml.matchAll(/<Item\b([^<>]*)>([^<]*)<\/Item>/g)) {
    const attribute = (name: string): string | undefined => new RegExp(`\\s${name}="([^"]*)"`).exec(attributeText)?.[1];
    const [name, sample] = [attribute('name'), attribute('sample')];
    const value = unescapeXml(unescapeXml(content));
    if (name === undefined || attribute('domain')) continue;
    if (sample === undefined) items.set(unescapeXml(name), value);
    else if (attribute('role') === 'description' && Number(sample) in descriptions)
      descriptions[Number(sample)] = value;
  }
  return { items: Object.fromEntries(items), descriptions };
}

export function formatGdalMetadata({ items, descriptions }: GdalMetadata): string {
  const item = (attributes: string, value: string): string =>
    `  <Item ${attributes}>${escapeXml(escapeXml(value))}</Item>\n`;
  const lines = [
    ...Object.entries(items).map(([name, value]) => item(`name="${escapeXml(name)}"`, value)),
    ...descriptions.map((text, band) =>
      text ? item(`name="DESCRIPTION" sample="${band}" role="description"`, text) : '',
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
