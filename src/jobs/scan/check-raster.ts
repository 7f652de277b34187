import type { ByteSource } from '../../formats/byte-source.js';
import { openBlocks, readRaster } from '../../formats/open-raster.js';
import { isFile } from '../../formats/output-file.js';
import type { RasterFile } from '../../formats/raster-file.js';
import { cellsOf, wholeWindow } from '../../raster/grid.js';
import { cogProblem } from './cog.js';
import { type FileReport, type Finding, finding } from './findings.js';
import { brokenRule, checkHeaderRules } from './header-rules.js';
import { checkJp2Zeros } from './jp2-zeros.js';
import { type CheckedRules, needsPixels } from './rules.js';
import { blockPlanes, Surveyor } from './surveyor.js';
import { checkBlocks, checkZeroTail, listImages, type StoredImage } from './tiff-blocks.js';
import { checkLayout } from './tiff-layout.js';
import { valueFindings } from './value-findings.js';

/** Overviews and masks that GDAL keeps beside a raster. They have no grid or rules of their own. */
export const COMPANION_EXTENSION = /\.(ovr|msk)$/i;

async function surveyJp2({ image, grid }: RasterFile, surveyor: Surveyor): Promise<void> {
  const reader = openBlocks(image);
  const planes = blockPlanes(image, image.bandCount);
  try {
    for (const [block, window] of cellsOf(wholeWindow(grid), {
      width: image.blockWidth,
      height: image.blockHeight,
    }).entries()) {
      await reader.read(window.x / image.blockWidth, window.y / image.blockHeight, planes);
      await surveyor.add(window, 0, planes, () => ({ block }));
    }
  } finally {
    reader.close();
  }
}

async function storedImages(source: ByteSource, { format, image }: RasterFile): Promise<StoredImage[]> {
  const { storage } = image;
  if (format === 'GeoTIFF') return listImages(source);
  return storage.kind === 'tiff' ? [{ image: { ...image, storage }, kind: 'page', directoryOffset: 0 }] : [];
}

async function headerFindings(
  file: RasterFile,
  images: readonly StoredImage[],
  rules: CheckedRules,
): Promise<Finding[]> {
  const { transform, controlPoints, crs } = file.grid;
  const findings = file.notices
    .filter(({ level }) => level === 'warning')
    .map(({ code, message }): Finding => ({ code, severity: code === 'size-mismatch' ? 'error' : 'warning', message }));
  const lacks = [!transform && !controlPoints && 'no position', !crs && 'no CRS'].filter(Boolean);
  if (lacks.length > 0)
    findings.push(
      finding('warning', 'no-georeference', `its georeferencing is missing: it has ${lacks.join(' and ')}`),
    );
  findings.push(...(await checkHeaderRules(file, rules)));
  if (rules.cog) {
    const problem = file.format === 'GeoTIFF' ? cogProblem(images, isFile(`${file.path}.ovr`)) : `it is ${file.format}`;
    if (problem) findings.push(brokenRule('cog', `it is not a cloud-optimised GeoTIFF: ${problem}`));
  }
  return findings;
}

/** Checks a raster as deeply as it can be, and fills in `report` as it goes. */
export async function checkRaster(source: ByteSource, report: FileReport, rules: CheckedRules): Promise<void> {
  const { findings } = report;
  const file = await readRaster(source);
  const images = await storedImages(source, file);
  const isCompanion = COMPANION_EXTENSION.test(source.path);
  Object.assign(report, { format: file.format, depth: 'structure' });
  if (!isCompanion) findings.push(...(await headerFindings(file, images, rules)));

  // JPEG 2000 decodes some fifty times as slowly as the rest, so only a rule on values is reason to.
  const decodes = !file.image.refusal && (file.format !== 'JPEG 2000' || needsPixels(rules));
  const surveyor = decodes && !isCompanion ? await Surveyor.open(file, rules) : undefined;
  const damage: Finding[] = [];
  try {
    const { storage } = file.image;
    for (const found of storage.kind === 'jp2' ? await checkJp2Zeros(source, storage) : [])
      (found.severity === 'error' ? damage : findings).push(found);
    if (surveyor && file.format === 'JPEG 2000' && damage.length === 0) await surveyJp2(file, surveyor);
    for (const [index, stored] of images.entries())
      damage.push(...(await checkBlocks(source, stored, index === 0 ? surveyor : undefined)));
    if (damage.length === 0) damage.push(...(await checkLayout(source, images)));
  } finally {
    surveyor?.close();
    findings.unshift(...damage);
  }

  const wantsPixels = file.format !== 'JPEG 2000' || needsPixels(rules);
  const refusal = wantsPixels && [file, ...images].map(({ image }) => image.refusal).find(Boolean);
  if (refusal) findings.push({ code: 'unsupported', severity: 'note', message: refusal.message });
  if (decodes) report.depth = 'pixels';
  // Figures from a part of the pixels would mislead.
  if (!surveyor || damage.length > 0) return;
  const isBlank = surveyor.surveys.every(({ summary }) => summary.min === 0 && summary.max === 0);
  if (images.length > 0 && !isBlank) findings.push(...(await checkZeroTail(source, images)));
  findings.push(...valueFindings(file, surveyor.surveys, rules));
}
