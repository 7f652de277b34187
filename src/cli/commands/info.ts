import { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { refuseFlags } from '../../base/flags.js';
import { shownPath } from '../../base/url.js';
import { counted, formatCount, listed, rounded } from '../../base/wording.js';
import type { SeveralVariablesError } from '../../formats/netcdf/variables.js';
import { joinVariable } from '../../formats/variable-path.js';
import type { RasterInfo } from '../../raster/info.js';
import { VECTOR_OPTIONS, type VectorOptions } from '../../vector/vector-file.js';
import { coordinateColumnsOption, layerOptions } from '../options/label-options.js';
import { addOptions, printOptions, tableFormOptions } from '../options/options.js';
import { forEachInput } from '../terminal/each-input.js';
import { crsRows, shortened } from '../terminal/info-facts.js';
import { formatTable, jobHooks, type OutputFlags, printResult } from '../terminal/terminal.js';
import { vectorInfoLines } from '../terminal/vector-info.js';

function describePixels({ transform, controlPointCount, hasRpcs }: RasterInfo): string {
  const others = [
    controlPointCount > 0 ? counted(controlPointCount, 'control point') : [],
    hasRpcs ? 'RPCs' : [],
  ].flat();
  if (!transform) return others.length > 0 ? `placed by ${others.join(' and ')}` : 'not georeferenced';
  const besides = others.length > 0 ? `, with ${others.join(' and ')} besides` : '';
  const [, a, b, , c, d] = transform;
  const size = `${rounded(Math.hypot(a, c), 12)} x ${rounded(Math.hypot(b, d), 12)}`;
  if (b !== 0 || c !== 0)
    return `${size}, rotated by ${rounded((Math.atan2(c, a) * 180) / Math.PI, 6)} degrees${besides}`;
  return `${size}, ${d > 0 ? 'south' : 'north'}-up${besides}`;
}

function cornerLines({ corners }: RasterInfo): string[] {
  if (!corners) return [];
  const rows = Object.entries(corners).map(([name, { x, y, longitude, latitude }]) => [
    name.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`),
    ...[x, y].map((value) => rounded(value, 11)),
    ...[longitude, latitude].map((value) => value?.toFixed(6) ?? ''),
  ]);
  return ['', ...formatTable([['corner', 'x', 'y', 'longitude', 'latitude'], ...rows], [0])];
}

function bandLines({ bands }: RasterInfo): string[] {
  const rows = bands.map(({ name, role, type, nodata, metadata }, index) => {
    const items = Object.entries(metadata).map(([key, value]) => {
      const number = value.trim() === '' ? Number.NaN : Number(value);
      return `${key.replace(/^STATISTICS_/, 'stored ').toLowerCase()} ${Number.isFinite(number) ? rounded(number, 7) : shortened(value)}`;
    });
    return [
      String(index + 1),
      role && role !== name ? `${name} (${role})` : name,
      type,
      String(nodata ?? 'none'),
      listed(items, 6),
    ];
  });
  return ['', ...formatTable([['band', 'name', 'type', 'nodata', ''], ...rows], [1, 2, 4])];
}

function infoLines(info: RasterInfo): string[] {
  const { path, format, fileBytes, layout, width, height, bands, crs, masks, paletteSize, overviews, sidecars } = info;
  const { product } = info;
  const facts = [
    ['product', product ? `${product.title}, ${product.name}` : ''],
    product
      ? ['band files', `${formatCount(fileBytes)} bytes`]
      : ['format', `${format}, ${formatCount(fileBytes)} bytes`],
    ['layout', layout],
    ['size', `${width} x ${height} pixels, ${counted(bands.length, 'band')}`],
    ...crsRows(crs),
    ['pixels', describePixels(info)],
    ['mask', masks.join(', ')],
    ['cloud mask', product ? (product.cloudMask ?? 'none') : ''],
    ['other bands', product?.extraBands.join(', ') ?? ''],
    ['palette', paletteSize > 0 ? counted(paletteSize, 'colour') : ''],
    ['overviews', overviews.map((each) => `${each.width} x ${each.height}`).join(', ')],
    ['sidecars', listed(sidecars)],
  ];
  const metadata = Object.entries(info.metadata).map(([key, value]) => `${key}=${shortened(value)}`);
  const details = [
    ...formatTable(
      facts.filter(([, value]) => value),
      [0, 1],
    ),
    ...cornerLines(info),
    ...bandLines(info),
    ...(metadata.length > 0 ? ['', ...metadata] : []),
  ];
  return [path, ...details.map((line) => line && `  ${line}`)];
}

type Contents = SeveralVariablesError['contents'];

/** Other jobs must be told which variable is meant, but here the list is the answer. */
function contentsIn(error: unknown): Contents {
  if (error instanceof InputError && error.code === 'several-variables')
    return (error as SeveralVariablesError).contents;
  throw error;
}

function variableLines({ path, format, variables }: Contents): string[] {
  const rows = variables.map(({ name, type, shape, description }) => [
    joinVariable({ file: path, variable: name }),
    type,
    shape.join(' x '),
    shortened(description),
  ]);
  const table = formatTable([['raster', 'type', 'shape', ''], ...rows], [0, 1, 2, 3]);
  return [path, `  ${format}, ${counted(variables.length, 'variable')}`, '', ...table.map((line) => `  ${line}`)];
}

async function run(paths: string[], flags: OutputFlags & VectorOptions): Promise<void> {
  const { info } = await import('../../raster/info.js');
  const { holdsShapes } = await import('../../vector/holds-shapes.js');
  const gap = paths.length > 1 ? [''] : [];
  await forEachInput(paths, async (path) => {
    if (await holdsShapes(path)) {
      const result = await (await import('../../vector/info.js')).vectorInfo(path, { ...flags, ...jobHooks(flags) });
      printResult(flags, result, () => [...vectorInfoLines(result), ...gap]);
      return;
    }
    refuseFlags(
      flags,
      VECTOR_OPTIONS,
      `is for vector files and tables, and ${shownPath(path)} is neither. Leave it out.`,
    );
    const result = await info(path, jobHooks(flags)).catch(contentsIn);
    printResult(flags, result, () => [...('variables' in result ? variableLines(result) : infoLines(result)), ...gap]);
  });
}

export function infoCommand(): Command {
  const command = new Command('info')
    .description("Show a raster's size, layout, CRS, corners and bands, or a vector file's CRS, extent and fields")
    .argument('<raster...>', 'rasters, FILE:VARIABLE for NetCDF, products, vector files or tables of points');
  addOptions(command, 'Vector files and tables', [...layerOptions(), coordinateColumnsOption(), ...tableFormOptions()]);
  addOptions(command, 'Output', printOptions());
  return command
    .addHelpText('after', '\nExamples:\n  landsift info scene.tif\n  landsift info training.kmz')
    .action(run);
}
