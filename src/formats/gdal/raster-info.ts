// What GDAL says of a raster, in landsift's terms.
import * as z from 'zod/mini';
import type { Band, Grid, Rgb } from '../raster-file.js';
import { transformOf } from '../transform.js';
import { crsFromText } from '../wkt.js';

const pair = z.tuple([z.number(), z.number()]);
/** Only the default domain is asked for, but a driver may add others. */
const metadataSchema = z.optional(z.object({ '': z.optional(z.record(z.string(), z.string())) }));
const crsSchema = z.optional(z.object({ wkt: z.string() }));

const bandSchema = z.object({
  block: pair,
  type: z.string(),
  colorInterpretation: z.optional(z.string()),
  description: z.optional(z.string()),
  scale: z.nullish(z.number()),
  offset: z.nullish(z.number()),
  unit: z.optional(z.string()),
  categories: z.optional(z.array(z.string())),
  colorTable: z.optional(z.object({ entries: z.array(z.array(z.number())) })),
  mask: z.optional(z.object({ flags: z.array(z.string()) })),
  overviews: z.optional(z.array(z.object({ size: pair }))),
  metadata: metadataSchema,
});

const tableSchema = z.object({
  row0Min: z.optional(z.number()),
  binSize: z.optional(z.number()),
  fieldDefn: z.array(z.object({ name: z.string(), type: z.number(), usage: z.number() })),
  row: z.array(z.object({ f: z.array(z.nullable(z.union([z.string(), z.number()]))) })),
});

const pointSchema = z.object({ pixel: z.number(), line: z.number(), x: z.number(), y: z.number(), z: z.number() });

export const infoSchema = z.object({
  size: pair,
  coordinateSystem: crsSchema,
  gcps: z.optional(z.object({ coordinateSystem: crsSchema, gcpList: z.array(pointSchema) })),
  metadata: metadataSchema,
  bands: z.array(bandSchema),
  // An empty table has no columns to list.
  rat: z.catch(z.optional(tableSchema), undefined),
});

export type RasterInfo = z.infer<typeof infoSchema>;
export type BandInfo = z.infer<typeof bandSchema>;
type Table = z.infer<typeof tableSchema>;

/** GDAL's numbers for what a column of an attribute table holds. */
const USAGE = { name: 2, value: 5, red: 6, green: 7, blue: 8 };
const TEXT_TYPE = 2;

function columnOf({ fieldDefn: fields }: Table, usage: keyof typeof USAGE, name: RegExp): number {
  const byUsage = fields.findIndex((field) => field.usage === USAGE[usage]);
  const isText = usage === 'name';
  return byUsage >= 0
    ? byUsage
    : fields.findIndex((field) => name.test(field.name) && isText === (field.type === TEXT_TYPE));
}

function namesInTable(table: Table): [number, string][] {
  const [name, value] = [columnOf(table, 'name', /class|name|label|cover/i), columnOf(table, 'value', /^value$/i)];
  const { row0Min = 0, binSize = 1 } = table;
  if (name < 0) return [];
  return table.row.map(({ f: cells }, row) => [
    value < 0 ? row0Min + row * binSize : Number(cells[value]),
    String(cells[name]),
  ]);
}

type Placed = Pick<RasterInfo, 'coordinateSystem' | 'gcps'> & { geoTransform?: number[] };

export function positionOf({ geoTransform = [], coordinateSystem, gcps }: Placed): Omit<Grid, 'width' | 'height'> {
  // Some drivers make this one up for a raster that has no position.
  const transform = geoTransform.join() === '0,1,0,0,0,1' ? undefined : transformOf(geoTransform);
  const points = transform ? undefined : gcps;
  return {
    transform,
    controlPoints: points?.gcpList.flatMap(({ pixel, line, x, y, z }) => [pixel, line, 0, x, y, z]),
    crs: crsFromText((points?.coordinateSystem ?? coordinateSystem)?.wkt ?? ''),
  };
}

export function classNamesOf({ bands, rat }: Pick<RasterInfo, 'bands' | 'rat'>): Map<number, string> {
  const names = bands.length > 1 ? [] : [...(rat ? namesInTable(rat) : []), ...(bands[0].categories ?? []).entries()];
  const trimmed = names.map(([value, name]): [number, string] => [value, name.trim()]);
  return new Map(trimmed.filter(([value, name]) => Number.isInteger(value) && name !== ''));
}

export function paletteOf({ bands }: RasterInfo): Rgb[] | undefined {
  return bands[0].colorTable?.entries.map(([red, green, blue]) => [red, green, blue]);
}

export function bandOf(info: BandInfo, nodata: number | undefined): Band {
  const { description, colorInterpretation: color, scale, offset, unit } = info;
  return {
    description: description || undefined,
    nodata,
    color: color === 'Undefined' ? undefined : color?.toLowerCase(),
    metadata: {
      ...info.metadata?.[''],
      ...(typeof scale === 'number' && { SCALE: String(scale) }),
      ...(typeof offset === 'number' && { OFFSET: String(offset) }),
      ...(unit && { UNITTYPE: unit }),
    },
  };
}
