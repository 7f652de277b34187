// From what was seen of a raster's values to warnings and broken rules.
import { isFloat } from '../../../kernels/samples.js';
import { meanAndStddev } from '../../../kernels/summary/reference.js';
import { counted, formatCount, rounded } from '../../base/wording.js';
import type { RasterFile } from '../../formats/raster-file.js';
import { pixelCountOf } from '../../raster/grid.js';
import { type BandSurvey, isSentinel, type Sighting } from './band-survey.js';
import { type Finding, finding } from './findings.js';
import { brokenRule } from './header-rules.js';
import type { CheckedRules } from './rules.js';

/** Among real values on both sides of it, as on the sea floor, a sentinel counts only if it is this common. */
const LEAST_SENTINEL_SHARE = 0.01;
/** Stored figures may differ by this share of the standard deviation, since they are rounded and summed in many ways. */
const STALE_SHARE = 1e-3;
const LOSSY_STEPS = 2;

function firstSeen({ place: { block, byteOffset } }: Sighting): string {
  return block === undefined
    ? ''
    : `, first in block ${block}${byteOffset ? ` at byte ${formatCount(byteOffset)}` : ''}`;
}

function emptinessFindings({ visible: { count, min, max } }: BandSurvey, band: number): Finding[] {
  if (count === 0) return [finding('warning', 'all-nodata', `band ${band} has no valid pixel`, { band })];
  if (min !== max || count === 1) return [];
  const code = min === 0 ? 'all-zero' : 'constant';
  return [finding('warning', code, `every valid pixel of band ${band} is ${rounded(min, 7)}`, { band })];
}

function sentinelFindings({ visible, sentinels }: BandSurvey, band: number, isRule: boolean): Finding[] {
  const isAtEnd = (value: number): boolean => (value < 0 ? isSentinel(visible.min) : isSentinel(visible.max));
  const suspects = [...sentinels].filter(
    ([value, { count }]) => isAtEnd(value) || count >= LEAST_SENTINEL_SHARE * visible.count,
  );
  return suspects.map(([value, sighting]) => {
    const problem = `band ${band} has ${counted(sighting.count, 'pixel')} of ${value}${firstSeen(sighting)}, which is not its declared nodata value`;
    const place = { ...sighting.place, band };
    return isRule ? brokenRule('sentinel', problem, place) : finding('warning', 'undeclared-sentinel', problem, place);
  });
}

/** The stored figures that the pixels do not bear out. */
function staleFigures(file: RasterFile, survey: BandSurvey, metadata: Record<string, string>): string[] {
  const stored = (name: string): number => Number(metadata[`STATISTICS_${name}`]?.replace(',', '.') || Number.NaN);
  const isSampled =
    /^yes/i.test(metadata.STATISTICS_APPROXIMATE ?? '') || stored('SKIPFACTORX') > 1 || stored('SKIPFACTORY') > 1;
  const isLossy = /JPEG|WebP/.test(file.layout) || file.format === 'JPEG 2000';
  // Programs differ on whether masks count, so either reading will do.
  const readings = [survey.summary, survey.visible].map((summary) => {
    const { count, min, max } = summary;
    if (count === 0) return [];
    const { mean, stddev } = meanAndStddev(summary, isFloat(file.image.dataType));
    const actual = { MINIMUM: min, MAXIMUM: max, MEAN: mean, STDDEV: stddev };
    return Object.entries(actual).flatMap(([name, value]) => {
      const gap = stored(name) - value;
      const tolerance =
        STALE_SHARE * stddev +
        1e-6 * Math.abs(value) +
        (isLossy ? LOSSY_STEPS : 0) +
        (name === 'STDDEV' ? stddev / count : 0);
      // Figures from a sample of the pixels are wrong only if they reach beyond the whole. terra writes -9999 for "unknown".
      const excess = isSampled ? ({ MINIMUM: -gap, MAXIMUM: gap }[name] ?? 0) : Math.abs(gap);
      const isUnknown = stored(name) === -9999 && (name === 'MEAN' || name === 'STDDEV');
      return excess > tolerance && !isUnknown
        ? [`${name.toLowerCase()} ${rounded(stored(name), 7)} instead of ${rounded(value, 7)}`]
        : [];
    });
  });
  return readings[1].length === 0 && survey.visible.count > 0 ? [] : readings[0];
}

function ruleFindings(
  file: RasterFile,
  { visible, outOfRange, infinite }: BandSurvey,
  band: number,
  { range, valid }: CheckedRules,
): Finding[] {
  const findings: Finding[] = [];
  const outside = outOfRange ?? infinite;
  if (range && outside) {
    const count = counted((outOfRange?.count ?? 0) + (infinite?.count ?? 0), 'value');
    const found = outOfRange ? `; its values run from ${rounded(visible.min, 7)} to ${rounded(visible.max, 7)}` : '';
    findings.push(
      brokenRule('range', `band ${band} has ${count} outside ${range[0]} to ${range[1]}${firstSeen(outside)}${found}`, {
        ...outside.place,
        band,
      }),
    );
  }
  const share = (100 * visible.count) / pixelCountOf(file.grid);
  if (valid !== undefined && share < valid) {
    findings.push(
      brokenRule('valid', `${rounded(share, 6)}% of band ${band} is valid, instead of at least ${valid}%`, { band }),
    );
  }
  return findings;
}

export function valueFindings(file: RasterFile, surveys: readonly BandSurvey[], rules: CheckedRules): Finding[] {
  const dataBands = file.hasAlpha ? surveys.slice(0, -1) : surveys;
  return dataBands.flatMap((survey, index) => {
    const band = index + 1;
    const { infinite } = survey;
    const findings = [
      ...emptinessFindings(survey, band),
      ...sentinelFindings(survey, band, rules.noSentinels ?? false),
    ];
    if (infinite) {
      const problem = `band ${band} has ${counted(infinite.count, 'infinite value')}${firstSeen(infinite)}`;
      findings.push(finding('warning', 'infinite-values', problem, { ...infinite.place, band }));
    }
    const stale = staleFigures(file, survey, file.bands[index].metadata);
    if (stale.length > 0) {
      findings.push(
        finding('warning', 'stale-statistics', `the stored statistics of band ${band} are stale: ${stale.join(', ')}`, {
          band,
        }),
      );
    }
    return [...findings, ...ruleFindings(file, survey, band, rules)];
  });
}
