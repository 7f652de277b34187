// A raster that is open in this thread's GDAL. Whatever GDAL complains of is taken for damage, as it carries on with zeros.
import { bytesOf, type DataType, newPlane, type Plane } from '../../../kernels/samples.js';
import { InputError } from '../../base/errors.js';
import { DamageError, unsupported } from '../faults.js';
import type { Transform } from '../raster-file.js';
import { transformOf } from '../transform.js';
import { type Gdal, type GdalMessage, loadGdal } from './gdal.js';
import { diskFile, type Folder, type LentFile } from './lend-files.js';
import type { GdalStorage, StoredFile } from './raster-storage.js';

export const GDAL_TYPES: Record<DataType, string> = {
  uint8: 'Byte',
  int8: 'Int8',
  uint16: 'UInt16',
  int16: 'Int16',
  uint32: 'UInt32',
  int32: 'Int32',
  float32: 'Float32',
  float64: 'Float64',
};

export const WHOLE_BANDS_CACHE_BYTES = 2 ** 26;

const SETTINGS = {
  GRIB_CACHEMAX: String((2 * WHOLE_BANDS_CACHE_BYTES) / 2 ** 20),
  // The raw drivers' other way of reading fills a short file with zeros.
  GDAL_ONE_BIG_READ: 'NO',
  GDAL_ERROR_ON_LIBJPEG_WARNING: 'TRUE',
  // Its decoder of whole pictures checks no checksums.
  GDAL_PNG_WHOLE_IMAGE_OPTIM: 'NO',
};

/** A copy would otherwise spend its time on the CRS, and warn of what it cannot keep. */
const PIXELS_ONLY = '-a_srs LOCAL_CS["none"] -a_ullr 0 1 1 0 -a_nodata none -nogcp -norat -mask none'.split(' ');

/** These drivers make up the pixels that a short file lacks. They never read ahead. */
const SILENT_AT_END = ['HFA', 'PCRaster'];

const CUT_SHORT =
  /premature end|read error|fail\w* to read|file short|(can't|cannot|unable to|couldn't) read|read.* failed|too small|truncat/i;

/** Complaints about a sound file, and what it has that gdal3.js cannot read. */
const NOT_DAMAGE: [complaint: RegExp, feature: string][] = [
  [/JPEG ?2000|dec_jpeg2000/i, 'JPEG 2000 packing'],
  [/Invalid block dimension : -1/, 'a reduced grid, whose rows differ in length'],
  [/libaec|CCSDS/i, 'CCSDS packing'],
  [/Unsupported JPEG|arithmetic coding/i, 'a rare kind of JPEG'],
  [/out of memory|cannot allocate|insufficient memory|would require allocation/i, 'a layout too large for memory'],
];

export type Rectangle = [column: number, row: number, width: number, height: number];

function lentFile({ path, byteOffset: start, byteLength }: StoredFile, onRead: () => void): LentFile {
  const whole = diskFile(path);
  return {
    size: byteLength,
    read(byteOffset, target) {
      onRead();
      return whole.read(start + byteOffset, target);
    },
    close: whole.close,
  };
}

export class RasterDataset {
  readonly gdal: Gdal;
  /** The lent files that GDAL has read from. */
  readonly usedNames = new Set<string>();
  /** What GDAL has warned of, apart from the pixels. */
  readonly warnings: string[] = [];
  private readonly path: string;
  private readonly storage: GdalStorage;
  private readonly files: Record<string, LentFile> = {};
  private readonly folder: Folder;
  /** The lent files whose end GDAL has run into. */
  private readonly endedNames = new Set<string>();
  private handle = 0;

  /** `path` is for messages. */
  constructor(path: string, storage: GdalStorage) {
    this.path = path;
    this.storage = storage;
    this.gdal = loadGdal(`Reading ${path}`);
    for (const [key, value] of Object.entries(SETTINGS)) this.gdal.call('CPLSetConfigOption', key, value);
    for (const [name, file] of Object.entries(storage.files))
      this.files[name] = { ...lentFile(file, () => this.usedNames.add(name)), onEnd: () => this.endedNames.add(name) };
    this.folder = this.gdal.lend(this.files);
    try {
      const { options, directoryOffset, drivers, name } = storage;
      const isTiff = directoryOffset !== undefined;
      const address = `${isTiff ? `GTIFF_DIR:off:${directoryOffset}:` : ''}${this.folder.path}/${name}`;
      this.checked('its header', () => {
        this.handle = this.gdal.open(address, 'raster', drivers, options);
      });
      if (!this.handle) throw this.damage('its header', []);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  info(flags: readonly string[]): unknown {
    return this.checked('its header', () => this.gdal.info(this.handle, flags));
  }

  /** The numbers that `info` would round come straight from GDAL's memory. */
  transform(): Transform | undefined {
    return this.withMemory(6 * 8, (pointer) => {
      const hasFailed = this.gdal.call('GDALGetGeoTransform', this.handle, pointer) !== 0;
      return hasFailed ? undefined : transformOf([...this.gdal.module.HEAPF64.subarray(pointer / 8, pointer / 8 + 6)]);
    });
  }

  /** Bands count from 0. */
  nodata(band: number): number | undefined {
    return this.withMemory(4, (pointer) => {
      const handle = this.gdal.call('GDALGetRasterBand', this.handle, band + 1);
      const value = this.gdal.call('GDALGetRasterNoDataValue', handle, pointer);
      return this.gdal.module.HEAPU32[pointer / 4] ? value : undefined;
    });
  }

  /** The bands' pixels in the rectangle, one band after another. */
  read(rectangle: Rectangle, bands: readonly number[], dataType: DataType): Plane {
    const { gdal, handle } = this;
    const [, top, width, height] = rectangle;
    // gdal3.js exports no call that reads pixels, so they are copied to a raw file in its memory. That has no int8.
    const copiedType = dataType === 'int8' ? 'int16' : dataType;
    const flags = [
      ...['-of', 'ENVI', '-co', 'INTERLEAVE=BSQ', '-ot', GDAL_TYPES[copiedType]],
      ...PIXELS_ONLY,
      ...['-srcwin', ...rectangle.map(String)],
      ...bands.flatMap((band) => ['-b', this.storage.isMask ? 'mask' : String(band + 1)]),
    ];
    return gdal.withFiles({}, (folder) => {
      const copy = (): void => {
        const options = gdal.call('GDALTranslateOptionsNew', flags, 0);
        const copied = gdal.call('GDALTranslate', `${folder}/pixels`, handle, options, 0);
        gdal.call('GDALTranslateOptionsFree', options);
        if (copied) gdal.call('GDALClose', copied);
      };
      const what = `its rows ${top} to ${top + height - 1}`;
      this.endedNames.clear();
      this.checked(what, copy, true);
      const [ended] = this.storage.drivers.some((driver) => SILENT_AT_END.includes(driver)) ? this.endedNames : [];
      if (ended) throw new DamageError(this.path, 'truncated', `${what} lie past the end of ${ended}`);
      const pixels = newPlane(copiedType, width * height * bands.length);
      bytesOf(pixels).set(gdal.module.FS.readFile(`${folder}/pixels`));
      return pixels;
    });
  }

  /** Gives the files' descriptors back until the next read. */
  rest(): void {
    for (const file of Object.values(this.files)) file.close?.();
  }

  close(): void {
    if (this.handle && !this.gdal.isRetired()) this.gdal.call('GDALClose', this.handle);
    this.handle = 0;
    this.gdal.takeMessages();
    this.folder.close();
  }

  private withMemory<T>(byteLength: number, work: (pointer: number) => T): T {
    const pointer = this.gdal.call('malloc', byteLength);
    const result = this.checked('its header', () => work(pointer));
    this.gdal.call('free', pointer);
    return result;
  }

  private checked<T>(what: string, work: () => T, isStrict = false): T {
    this.gdal.takeMessages();
    let result: T;
    try {
      result = work();
    } catch (error) {
      const isGdals = error instanceof InputError && error.code === 'gdal-failed';
      throw isGdals ? this.damage(what, this.gdal.takeMessages()) : error;
    }
    const messages = this.gdal.takeMessages();
    const faults = messages.filter(({ isError }) => isError || isStrict);
    // The driver of ArcInfo grids warns of only one bad block in its life.
    if (faults.length > 0 && this.storage.drivers.includes('AIG')) this.gdal.retire();
    if (faults.length > 0) throw this.damage(what, faults);
    this.warnings.push(...messages.map(({ text }) => text));
    return result;
  }

  private damage(what: string, faults: readonly GdalMessage[]): InputError {
    const lacking = NOT_DAMAGE.find(([pattern]) => faults.some(({ text }) => pattern.test(text)));
    if (lacking) return unsupported(this.path, lacking[1]);
    const cause = faults[0]?.text.replace(/[.\s]+$/, '').slice(0, 200);
    const isCut = faults.some(({ text }) => CUT_SHORT.test(text));
    const code = isCut ? 'truncated' : what === 'its header' ? 'bad-header' : 'bad-block';
    return new DamageError(this.path, code, `${what} cannot be read${cause ? ` (GDAL: ${cause})` : ''}`);
  }
}
