// The sources of a VRT's band, as they are written.
import { quoted } from '../../base/wording.js';
import { parseNodata } from '../../formats/tiff/gdal-metadata.js';
import type { Window } from '../grid.js';
import type { VrtElement } from './elements.js';

export interface VrtSource {
  /** For messages, such as ", band 2, source 1". */
  place: string;
  name: string;
  isRelative: boolean;
  /** From 0. */
  band: number;
  /** The band's mask is read in place of its values. */
  isMask: boolean;
  /** A part of the source, and where in the VRT it goes. Neither need be whole pixels. Absent for pixel on pixel. */
  rectangles?: { from: Window; to: Window };
  /** The file's width and height when the VRT was built. */
  size?: [width: number | undefined, height: number | undefined];
  /** Absent for nearest neighbour. */
  resampling?: string;
  /** Pixels of this value are not painted, nor with `usesMask` those under the source's mask. */
  nodata?: number;
  usesMask: boolean;
  scaling?: { ratio: number; offset: number };
}

export const SOURCE_ELEMENTS = ['SimpleSource', 'ComplexSource', 'AveragedSource'];

const SIMPLE_PARTS = ['SourceFilename', 'SourceBand', 'SourceProperties', 'SrcRect', 'DstRect', 'OpenOptions'];
const COMPLEX_PARTS = [...SIMPLE_PARTS, 'NODATA', 'UseMaskBand', 'ScaleOffset', 'ScaleRatio'];
const FEATURES = {
  LUT: 'a lookup table',
  Exponent: 'power-law scaling',
  SrcMin: 'power-law scaling',
  ColorTableComponent: 'an expanded colour table',
  VRTDataset: 'a VRT written inside it',
};
/** The options that change only how fast GDAL reads. */
const HARMLESS_OPTIONS = /^(NUM_THREADS|ROOT_PATH)$/i;
const MOST_COORDINATE = 2 ** 31;

export function nodataIn(element: VrtElement, name: string): number | undefined {
  const text = element.text(name);
  if (text === undefined) return undefined;
  return /^[-+]?(nan|inf(inity)?)$/i.test(text) ? parseNodata(text) : element.parseNumber(text, name);
}

function rectangleOf(element: VrtElement): Window {
  const numbers = ['xOff', 'yOff', 'xSize', 'ySize'].map((name) => element.neededNumber(name));
  const [x, y, width, height] = numbers;
  if (width > 0 && height > 0 && numbers.every((value) => Math.abs(value) < MOST_COORDINATE))
    return { x, y, width, height };
  throw element.damaged(`has a <${element.xml.name}> of ${width} x ${height} pixels at ${x}, ${y}`);
}

function rectanglesOf(source: VrtElement): VrtSource['rectangles'] {
  const [from, to] = [source.child('SrcRect'), source.child('DstRect')];
  if (from && to) return { from: rectangleOf(from), to: rectangleOf(to) };
  if (from || to) throw source.damaged('has only one of <SrcRect> and <DstRect>');
  return undefined;
}

function bandOf(source: VrtElement): Pick<VrtSource, 'band' | 'isMask'> {
  const text = source.text('SourceBand') ?? '1';
  const [, mask, number] = /^(mask,)?(\d+)$/i.exec(/^mask$/i.test(text) ? 'mask,1' : text) ?? [];
  if (Number(number) >= 1) return { band: Number(number) - 1, isMask: mask !== undefined };
  throw source.damaged(`has ${quoted(text.slice(0, 40))} for SourceBand, which is no band number`);
}

export function parseSource(source: VrtElement): VrtSource {
  const isComplex = source.is('ComplexSource');
  source.allowOnly(isComplex ? COMPLEX_PARTS : SIMPLE_PARTS, FEATURES);
  const options = source.child('OpenOptions')?.all('OOI') ?? [];
  const option = options.map((item) => item.attribute('key') ?? '').find((key) => !HARMLESS_OPTIONS.test(key));
  if (option !== undefined) throw source.unsupported(`is opened with the option ${quoted(option)} (<OpenOptions>)`);
  const file = source.child('SourceFilename');
  const name = file?.xml.text.trim();
  if (!file || !name) throw source.damaged('names no file');

  const resampling = source.is('AveragedSource') ? 'average' : source.attribute('resampling');
  const properties = source.child('SourceProperties');
  const [ratio = 1, offset = 0] = isComplex ? [source.number('ScaleRatio'), source.number('ScaleOffset')] : [];
  return {
    place: source.place,
    name,
    isRelative: file.flag('relativeToVRT'),
    ...bandOf(source),
    rectangles: rectanglesOf(source),
    size: properties && [properties.number('RasterXSize'), properties.number('RasterYSize')],
    resampling: resampling && !/^near/i.test(resampling) ? resampling : undefined,
    nodata: isComplex ? nodataIn(source, 'NODATA') : undefined,
    usesMask: isComplex && source.flag('UseMaskBand'),
    scaling: ratio === 1 && offset === 0 ? undefined : { ratio, offset },
  };
}
