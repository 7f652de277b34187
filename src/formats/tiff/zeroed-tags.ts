// Zeros over a directory's values would silently take away the raster's position, CRS, nodata value or band names.
// Only values that no writer leaves as zeros are looked at: a tie point, for one, may well be.
import { formatCount } from '../../base/wording.js';
import { DamageError } from '../faults.js';
import { type Directory, textOf } from './directory.js';
import { TAG, type TagName } from './tags.js';

function zeroedTag({ fields }: Directory): TagName | undefined {
  // An empty text is a single zero.
  const isBlank = (name: TagName): boolean => (fields[name]?.length ?? 0) > 1 && !fields[name]?.some(Boolean);
  const hasPosition = (['ModelPixelScale', 'ModelTransformation'] as const).some((name) => fields[name]?.some(Boolean));
  // Some writers add a scale of zeros to a raster that is placed in another way, or nowhere.
  const hasLostScale = !hasPosition && fields.ModelTiepoint?.length === 6 && !isBlank('ModelTiepoint');
  const keys = fields.GeoKeyDirectory;
  const citesText = keys?.some((value, at) => at % 4 === 1 && value === TAG.GeoAsciiParams && keys[at + 1] > 1);
  const metadata = textOf(fields.GdalMetadata) ?? '';
  const breaksOff = metadata.startsWith('<GDALMetadata>') && !metadata.includes('</GDALMetadata>');
  const verdicts: [TagName, isZeroed: boolean | undefined][] = [
    ['BitsPerSample', fields.BitsPerSample?.includes(0)],
    ['SampleFormat', fields.SampleFormat?.includes(0)],
    ['GdalNodata', isBlank('GdalNodata')],
    ['GeoKeyDirectory', isBlank('GeoKeyDirectory')],
    ['ModelPixelScale', hasLostScale && isBlank('ModelPixelScale')],
    // Keys that were zeroed cite nothing any more.
    ['GeoAsciiParams', isBlank('GeoAsciiParams') && (citesText || keys?.at(-4) === 0)],
    ['GdalMetadata', isBlank('GdalMetadata') || (breaksOff && fields.GdalMetadata?.slice(0, -1).includes(0))],
  ];
  return verdicts.find(([, isZeroed]) => isZeroed)?.[0];
}

export function checkZeroedTags(path: string, directory: Directory): void {
  const name = zeroedTag(directory);
  if (!name) return;
  const { byteOffset } = directory.valueSpans.find(({ tag }) => tag === TAG[name]) ?? directory;
  const problem = `its ${name} tag at byte ${formatCount(byteOffset)} has zeros in place of its values`;
  throw new DamageError(path, 'bad-directory', problem, { byteOffset });
}
