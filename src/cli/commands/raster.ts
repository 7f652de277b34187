import { Command, Option } from 'commander';
import { counted } from '../../base/wording.js';
import type { CalcOptions } from '../../jobs/tools/calc.js';
import type { ClipOptions } from '../../jobs/tools/copy.js';
import type { GeoreferenceOptions } from '../../jobs/tools/georeference.js';
import type { MajorityOptions } from '../../jobs/tools/majority.js';
import type { MosaicOptions } from '../../jobs/tools/mosaic.js';
import type { RasterizeOptions } from '../../jobs/tools/rasterize.js';
import type { ReclassOptions } from '../../jobs/tools/reclass.js';
import type { RasterSummary } from '../../jobs/tools/run-tool.js';
import type { WarpOptions } from '../../jobs/tools/warp.js';
import {
  classCodesOption,
  coordinateColumnsOption,
  fieldOption,
  labelNodataOption,
  VECTOR_FORMATS,
  vectorOptions,
} from '../options/label-options.js';
import {
  addOptions,
  cogOption,
  cropOptions,
  overwriteOption,
  parseFourNumbers,
  parseNodata,
  parseNumber,
  printOptions,
  tableFormOptions,
  threadsOption,
} from '../options/options.js';
import { mapOptions, sceneOptions, unscaleOption } from '../options/scene-options.js';
import { jobHooks, type OutputFlags, printResult } from '../terminal/terminal.js';

interface ToolCommand<Options> {
  name: string;
  description: string;
  argument: [syntax: string, help: string];
  options: Option[];
  example: string;
  /** In place of what --resampling means for most tools. */
  resamplingHelp?: string;
  run(inputs: string[], options: Options): Promise<RasterSummary>;
}

const SCENE_ARGUMENT: [string, string] = ['<raster...>', 'a product, one multi-band file, or a file for each band'];

function toolCommand<Options>(tool: ToolCommand<Options>): Command {
  const { name, description, argument, options, example, run } = tool;
  const { resamplingHelp = 'of the overviews: nearest (default for class maps) or average' } = tool;
  const command = new Command(name).description(description).argument(...argument);
  addOptions(command, 'Input', options);
  addOptions(command, 'Output', [
    new Option('-o, --output <file>', 'the GeoTIFF to write').makeOptionMandatory(),
    new Option('--compress <codec>', 'deflate (default), lzw, zstd or none').argParser((text) => text.toLowerCase()),
    cogOption(),
    new Option('--resampling <method>', resamplingHelp).argParser((text) => text.toLowerCase()),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command
    .addHelpText('after', `\nExample:\n  landsift raster ${name} ${example}`)
    .action(async (inputs: string | string[], flags: Options & OutputFlags & { threads?: number }) => {
      (await import('../../pipeline/spawn.js')).startThreadsEarly('tools', flags);
      const result = await run([inputs].flat(), { ...flags, ...jobHooks(flags) });
      const { output, width, height, bandCount, type, nodata } = result;
      printResult(flags, result, () => [
        `Wrote ${output}: ${width} x ${height} pixels, ${counted(bandCount, 'band')} of ${type}, nodata ${nodata ?? 'none'}.`,
      ]);
    });
}

function copyOptions(): Option[] {
  return [
    ...sceneOptions(),
    unscaleOption(),
    new Option('--type <type>', 'uint8, int8, uint16, int16, uint32, int32, float32 or float64').argParser((text) =>
      text.toLowerCase().replace('byte', 'uint8'),
    ),
    new Option('--output-nodata <value>', "the output's nodata value (default: the input's)").argParser(parseNodata),
  ];
}

function copyOptionsWithout(...flags: string[]): Option[] {
  return copyOptions().filter(({ long = '' }) => !flags.includes(long));
}

async function convert(rasters: string[], options: ClipOptions): Promise<RasterSummary> {
  return (await import('../../jobs/tools/copy.js')).convert({ ...options, rasters });
}

function copyCommands(): Command[] {
  return [
    toolCommand<ClipOptions>({
      name: 'clip',
      description: 'Cut a scene to polygons or to a box',
      argument: SCENE_ARGUMENT,
      options: [
        new Option('--polygons <file>', `${VECTOR_FORMATS}, in any CRS`),
        ...vectorOptions(),
        ...cropOptions(),
        ...copyOptions(),
      ],
      example: 'scene.tif --polygons district.shp -o district.tif',
      run: async (rasters, options) => (await import('../../jobs/tools/copy.js')).clip({ ...options, rasters }),
    }),
    toolCommand({
      name: 'stack',
      description: 'Join band files into one, on the finest of their grids',
      argument: SCENE_ARGUMENT,
      options: copyOptions(),
      example: 'B02.jp2 B03.jp2 B04.jp2 B11.jp2 -o scene.tif',
      run: convert,
    }),
    toolCommand({
      name: 'convert',
      description: 'Write a raster as a GeoTIFF of another type or codec, or as a COG',
      argument: ['<raster>', 'a raster of any format that landsift reads, or a product'],
      options: copyOptions(),
      example: 'scene.img --type uint16 --compress zstd --cog -o scene.tif',
      run: convert,
    }),
    toolCommand<MosaicOptions>({
      name: 'mosaic',
      description: 'Join tiles into one raster, or several dates into a composite',
      argument: ['<tile...>', 'products or rasters with the same bands, or a folder of them'],
      options: [
        new Option('--method <name>', 'where tiles overlap: the first valid value (default), or the median').choices([
          'first',
          'median',
        ]),
        ...cropOptions(),
        ...copyOptionsWithout('--mosaic'),
      ],
      example: 'june.SAFE july.SAFE august.SAFE --method median -o summer.tif',
      run: async (rasters, options) => (await import('../../jobs/tools/mosaic.js')).mosaic({ ...options, rasters }),
    }),
    toolCommand<CalcOptions>({
      name: 'calc',
      description: "Write an index, or any formula of a scene's physical values",
      argument: SCENE_ARGUMENT,
      options: [...cropOptions(), ...copyOptionsWithout('--bands', '--unscale')],
      example: 'S2B_MSIL2A_20230601T100559.SAFE --add-band ndvi -o ndvi.tif',
      run: async (rasters, options) => (await import('../../jobs/tools/calc.js')).calc({ ...options, rasters }),
    }),
    toolCommand<GeoreferenceOptions>({
      name: 'georeference',
      description: 'Give a plain TIFF, PNG or JPEG its corners and CRS',
      argument: ['<image>', 'the image to place'],
      options: [
        new Option('--corners <list>', 'outer corners: LEFT,TOP,RIGHT,BOTTOM')
          .argParser(parseFourNumbers)
          .makeOptionMandatory(),
        new Option('--crs <crs>', 'an EPSG code, WKT, a PROJ string, or a .prj file').makeOptionMandatory(),
        threadsOption(),
      ],
      example: 'scan.png --corners -26,38,0,0 --crs EPSG:4326 -o placed.tif',
      run: async ([raster], options) =>
        (await import('../../jobs/tools/georeference.js')).georeference({ ...options, raster }),
    }),
  ];
}

function warpCommand(): Command {
  return toolCommand<WarpOptions>({
    name: 'warp',
    description: "Bring a scene onto another raster's grid, into another CRS, or to another resolution",
    argument: SCENE_ARGUMENT,
    options: [
      new Option('--like <raster>', 'the raster or product whose grid the output gets'),
      new Option('--crs <crs>', "the output's CRS: an EPSG code, WKT, a PROJ string, or a .prj file"),
      new Option('--resolution <size>', "the side of a pixel, in the units of the output's CRS").argParser(parseNumber),
      new Option('--bbox <list>', "the output's extent, in its CRS: XMIN,YMIN,XMAX,YMAX").argParser(parseFourNumbers),
      new Option('--method <name>', 'the same as --resampling').argParser((text) => text.toLowerCase()),
      ...copyOptionsWithout('--resolution'),
    ],
    resamplingHelp: 'nearest (default), bilinear or average',
    example: 'elevation.tif --like scene.tif --resampling bilinear -o aligned.tif',
    run: async (rasters, options) => (await import('../../jobs/tools/warp.js')).warp({ ...options, rasters }),
  });
}

function classCommands(): Command[] {
  return [
    toolCommand<RasterizeOptions>({
      name: 'rasterize',
      description: "Burn labelled polygons or points onto a raster's grid",
      argument: ['<vector>', `${VECTOR_FORMATS}, or table of points`],
      options: [
        new Option('--like <raster>', 'the raster whose grid the output gets').makeOptionMandatory(),
        fieldOption(),
        ...vectorOptions(),
        coordinateColumnsOption(),
        ...tableFormOptions(),
        labelNodataOption(),
        classCodesOption(),
        threadsOption(),
      ],
      example: 'training.shp --field class --like scene.tif -o labels.tif',
      run: async ([vector], options) =>
        (await import('../../jobs/tools/rasterize.js')).rasterize({ ...options, vector }),
    }),
    toolCommand<ReclassOptions>({
      name: 'reclass',
      description: 'Give values new ones by a table, or turn one value to 1 and the rest to 0',
      argument: ['<raster>', 'a raster of one band'],
      options: [
        new Option('--table <file>', 'columns from and to, or min, max and to; optionally name'),
        new Option('--value <value>', 'this value becomes 1, and all others 0').argParser(parseNumber),
        new Option('--others <value>', 'for unlisted values: keep (default), nodata or a number').argParser((text) =>
          text === 'keep' || text === 'nodata' ? text : parseNumber(text),
        ),
        ...tableFormOptions(),
        ...sceneOptions(),
        unscaleOption('compare physical values, with scale and offset applied'),
      ],
      example: 'classes.tif --value 3 -o forest.tif',
      run: async ([raster], options) => (await import('../../jobs/tools/reclass.js')).reclass({ ...options, raster }),
    }),
    toolCommand<MajorityOptions>({
      name: 'majority',
      description: 'Smooth a class map by majority vote',
      argument: ['<map>', 'a class map'],
      options: [
        new Option('--radius <pixels>', 'of the disc that votes (default: 1, which is 3 x 3)').argParser(parseNumber),
        new Option('--undecided-code <code>', 'code for ties (default: the pixel keeps its class)').argParser(
          parseNumber,
        ),
        new Option('--isolated <n>', 'change only pixels whose class has at most n votes').argParser(parseNumber),
        ...mapOptions(),
      ],
      example: 'classes.tif --radius 2 -o smooth.tif',
      run: async ([raster], options) => (await import('../../jobs/tools/majority.js')).majority({ ...options, raster }),
    }),
  ];
}

export function rasterCommand(): Command {
  const command = new Command('raster').description(
    'Clip, stack, convert, mosaic, warp, calculate, georeference, rasterize, reclass or smooth a raster',
  );
  for (const tool of [...copyCommands(), warpCommand(), ...classCommands()]) command.addCommand(tool);
  return command.addHelpText('after', '\nExample:\n  landsift raster stack B2.TIF B3.TIF B4.TIF -o scene.tif');
}
