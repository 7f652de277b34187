// Opens a GDAL VRT and its sources as one raster, whose image is a mosaic.
import { resolve } from 'node:path';
import { InputError } from '../../base/errors.js';
import { isUrl, shownPath } from '../../base/url.js';
import { counted } from '../../base/wording.js';
import { applyBandColors } from '../../formats/band-colors.js';
import { readRange } from '../../formats/faults.js';
import { checkDecodable, openUnlessVrt } from '../../formats/open-raster.js';
import { openSource } from '../../formats/open-source.js';
import { decodeText } from '../../formats/text.js';
import { isStored, type Raster } from '../scene.js';
import { damaged, unsupported } from './elements.js';
import type { VrtSource } from './parse-sources.js';
import { parseVrt, type Vrt } from './parse-vrt.js';
import { maskOfBand, type OwnMasks, type SourceFile } from './source-channels.js';
import { settleFacts } from './source-facts.js';
import { sourcePath } from './source-paths.js';
import { imageOf, maskImageOf } from './vrt-mosaic.js';

export interface VrtContext {
  /** Called with each source before it is read. */
  checkPath?(path: string): void;
  ownMasks: OwnMasks;
}

/** A source takes about 350 bytes. */
const LIMIT_BYTES = 64 * 2 ** 20;
const MOST_DEPTH = 16;
/** So many headers are fetched side by side. */
const BATCH = 8;

async function readText(path: string): Promise<string> {
  const source = await openSource(path);
  try {
    if (source.size > LIMIT_BYTES)
      throw new InputError('too-large', `${source.path} is over 64 MiB, the limit for a VRT. Split it into several.`);
    return decodeText(await readRange(source, 0, source.size, 'its text'));
  } finally {
    source.close();
  }
}

function sourcesOf({ bands, mask }: Vrt): VrtSource[] {
  return [...bands, ...bands.flatMap((band) => band.mask ?? []), ...(mask ? [mask] : [])].flatMap(
    ({ sources }) => sources,
  );
}

function checkSource(path: string, { place, band }: VrtSource, file: Raster): void {
  if (file.image.storedType.startsWith('c')) throw unsupported(path, place, `has complex numbers (${file.path})`);
  if (band >= file.bands.length)
    throw damaged(path, place, `is band ${band + 1} of ${file.path}, which has ${counted(file.bands.length, 'band')}`);
  if (isStored(file.image)) checkDecodable(file.image);
}

/** Says which VRT led to the file, which the user may never have heard of. */
function inSource(error: unknown, vrt: string, path: string): unknown {
  if (!(error instanceof InputError)) return error;
  if (error.code !== 'not-found') return new InputError(error.code, `In a source of ${vrt}: ${error.message}`);
  const remedy = 'Put the file there, or build the VRT again';
  return new InputError('not-found', `${vrt} has a source that is missing: ${shownPath(path)}. ${remedy}.`);
}

function rasterOf(vrt: Vrt, files: ReadonlyMap<VrtSource, SourceFile>): Raster {
  const { path, grid, metadata, bands } = vrt;
  const fileOf = (source: VrtSource): SourceFile => files.get(source) as SourceFile;
  const notices = settleFacts(vrt, (source) => fileOf(source).file);
  const image = imageOf(vrt, fileOf);
  const rasters = [...new Set([...files.values()].map(({ file }) => file))];
  // A source's own place and CRS do not count in a VRT.
  const inherited = rasters.flatMap((file) => file.notices).filter(({ code }) => code !== 'unsupported-crs');
  const paths = [path, ...rasters.flatMap((file) => [file.path, ...file.sidecars])];
  const raster: Raster = {
    path,
    format: 'VRT',
    layout: `a mosaic or stack of ${counted(rasters.length, 'file')}`,
    grid,
    image,
    bands: bands.map(({ facts }) => facts),
    hasAlpha: false,
    palette: bands[0].palette,
    transparentValues: bands[0].transparentValues,
    classNames: bands[0].classNames,
    mask: maskImageOf(vrt, image, fileOf),
    overviews: [],
    metadata,
    sidecars: [...new Set(paths)].filter((each) => !isUrl(each)),
    notices: [...notices, ...inherited],
  };
  applyBandColors(raster);
  return raster;
}

/** Opens each file once, however many bands and VRTs name it. */
class VrtOpener {
  private readonly context: VrtContext;
  private readonly files = new Map<string, SourceFile>();

  constructor(context: VrtContext) {
    this.context = context;
  }

  /** `outer` holds the VRTs that led to this one. */
  async open(path: string, outer: readonly string[]): Promise<Raster> {
    const shown = shownPath(path);
    const identity = isUrl(path) ? path : resolve(path);
    if (outer.includes(identity)) throw damaged(shown, '', 'is among its own sources');
    if (outer.length >= MOST_DEPTH)
      throw new InputError(
        'too-large',
        `${shown} lies within ${MOST_DEPTH} other VRTs, which is past the limit. Build one VRT of the files themselves.`,
      );
    const vrt = parseVrt(await readText(path), shown);

    const sources = sourcesOf(vrt);
    const paths = sources.map((source) => sourcePath(path, source));
    await this.openFiles([...new Set(paths)], shown, [...outer, identity]);
    const files = new Map<VrtSource, SourceFile>();
    for (const [index, source] of sources.entries()) {
      const own = this.files.get(paths[index]) as SourceFile;
      checkSource(shown, source, own.file);
      if ((source.isMask || source.usesMask) && !own.masks.has(source.band))
        own.masks.set(source.band, await maskOfBand(own.file, source.band, this.context.ownMasks));
      files.set(source, own);
    }
    return rasterOf(vrt, files);
  }

  private async openFiles(paths: readonly string[], vrt: string, outer: readonly string[]): Promise<void> {
    for (let start = 0; start < paths.length; start += BATCH) {
      const batch = paths.slice(start, start + BATCH).filter((path) => !this.files.has(path));
      const results = await Promise.allSettled(batch.map((path) => this.openUnlessVrt(path)));
      for (const [index, result] of results.entries()) {
        const path = batch[index];
        if (result.status === 'rejected') throw inSource(result.reason, vrt, path);
        if (!this.files.has(path))
          this.files.set(path, { file: result.value ?? (await this.open(path, outer)), masks: new Map() });
      }
    }
  }

  private async openUnlessVrt(path: string): Promise<Raster | undefined> {
    this.context.checkPath?.(isUrl(path) ? path : resolve(path));
    return openUnlessVrt(path);
  }
}

/** The caller has checked `path` itself. */
export function openVrt(path: string, context: VrtContext): Promise<Raster> {
  return new VrtOpener(context).open(path, []);
}
