// The rules that a raster's header can answer.
import { validRange } from '../../../kernels/validity/reference.js';
import { counted } from '../../base/wording.js';
import type { RasterFile } from '../../formats/raster-file.js';
import { describeCrs, sharesCrs } from '../../raster/crs.js';
import { type Finding, finding } from './findings.js';
import type { CheckedRules } from './rules.js';

export function brokenRule(name: string, problem: string, place?: Parameters<typeof finding>[3]): Finding {
  return finding('error', `rule-${name}`, problem, place);
}

async function hasCrs({ grid }: RasterFile, wanted: string): Promise<boolean> {
  if (!grid.crs || wanted === 'any') return grid.crs !== undefined;
  const epsg = Number(wanted.replace(/\D/g, ''));
  // Without a code of its own, it is enough that the CRS puts the raster in the same place.
  return grid.crs.epsg
    ? grid.crs.epsg === epsg
    : grid.transform !== undefined && sharesCrs(grid, { ...grid, crs: { epsg } });
}

function hasNodata({ image }: RasterFile, found: number | undefined, wanted: string): boolean {
  if (wanted === 'none' || found === undefined) return wanted === 'none' && found === undefined;
  if (wanted === 'any' || Object.is(found, Number(wanted))) return true;
  const [first, second] = [found, Number(wanted)].map((value) => validRange(image.dataType, value));
  const areSameExtreme =
    (first.above > -Infinity && second.above > -Infinity) || (first.below < Infinity && second.below < Infinity);
  return first.nodata === second.nodata || areSameExtreme;
}

export async function checkHeaderRules(
  file: RasterFile,
  { bands, type, crs, nodata }: CheckedRules,
): Promise<Finding[]> {
  const { storedType, dataType } = file.image;
  const findings: Finding[] = [];
  if (bands !== undefined && file.bands.length !== bands) {
    findings.push(brokenRule('bands', `it has ${counted(file.bands.length, 'band')} instead of ${bands}`));
  }
  // A type of odd width, such as Sentinel-2's uint15, also passes as the type that holds it.
  const isOddWidth = !/(?<!\d)(8|16|32|64)$/.test(storedType);
  if (type && !type.includes(storedType) && !(isOddWidth && type.includes(dataType))) {
    findings.push(brokenRule('type', `its type is ${storedType} instead of ${type.join(' or ')}`));
  }
  if (crs !== undefined && !(await hasCrs(file, crs))) {
    findings.push(
      brokenRule(
        'crs',
        `it has ${describeCrs(file.grid.crs)} instead of ${crs === 'any' ? 'a CRS' : `EPSG:${crs.replace(/\D/g, '')}`}`,
      ),
    );
  }
  const odd = nodata === undefined ? -1 : file.bands.findIndex((band) => !hasNodata(file, band.nodata, nodata));
  if (odd >= 0) {
    const wanted = nodata === 'any' ? 'a declared value' : nodata;
    findings.push(
      brokenRule(
        'nodata',
        `the nodata value of band ${odd + 1} is ${file.bands[odd].nodata ?? 'not declared'} instead of ${wanted}`,
        { band: odd + 1 },
      ),
    );
  }
  return findings;
}
