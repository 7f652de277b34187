import { basename } from 'node:path';
import { bytesPerSample } from '../../../kernels/samples.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { checkRawSize } from '../../formats/containers/esri-raw.js';
import { openBlocks, readRaster } from '../../formats/open-raster.js';
import { isFile } from '../../formats/output-file.js';
import type { Image, RasterFile } from '../../formats/raster-file.js';
import { cellsOf, pixelCountOf, wholeWindow } from '../../raster/grid.js';
import { cogProblem } from './cog.js';
import { type FileReport, type Finding, finding } from './findings.js';
import { brokenRule, checkHeaderRules } from './header-rules.js';
import { checkJp2Zeros } from './jp2-zeros.js';
import { COMPANION_EXTENSION, PICTURES } from './kinds.js';
import type { Layout } from './restart.js';
import { type CheckedRules, needsPixels } from './rules.js';
import { blockPlanes, Surveyor } from './surveyor.js';
import { checkBlocks, checkZeroTail, listImages, type StoredImage } from './tiff-blocks.js';
import { checkLayout, endOfImages } from './tiff-layout.js';
import { valueFindings } from './value-findings.js';

/** A product's quality masks are blank where there is nothing to flag. */
const QUALITY_MASK = /^MSK_|_(QA_RADSAT|QA_AEROSOL|CLOUD_QA|GM_B\w+)\.tif$|_(AOT|WVP)_\d+m\.jp2$/i;
/** GDAL would not notice that their pixels go on for too long. */
const HEADERLESS = ['SAGA grid', 'Idrisi'];
const BLANK_CODES = ['all-nodata', 'all-zero', 'constant'];

/** For the formats that have no check of their own for each block. Throws at the first that is damaged. */
async function decodeAll(image: Image, surveyor?: Surveyor): Promise<void> {
  const { blockWidth, blockHeight } = image;
  const reader = openBlocks(image);
  const planes = blockPlanes(image, image.bandCount);
  try {
    for (const [block, window] of cellsOf(wholeWindow(image), { width: blockWidth, height: blockHeight }).entries()) {
      await reader.read(window.x / blockWidth, window.y / blockHeight, planes);
      await surveyor?.add(window, 0, planes, () => ({ block }));
    }
  } finally {
    reader.close();
  }
}

function byteCountOf(image: Image): number {
  return pixelCountOf(image) * image.bandCount * bytesPerSample(image.dataType);
}

/** A picture that nothing places is no raster. */
function isPreview({ format, grid }: RasterFile): boolean {
  return PICTURES.includes(format) && !grid.transform && !grid.controlPoints;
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
  const { crs, rpcs, transform, controlPoints } = file.grid;
  // RPCs lead to WGS 84, and need no CRS of their own.
  const needsCrs = !rpcs || transform || controlPoints;
  const findings = file.notices
    .filter(({ level }) => level === 'warning')
    .map(({ code, message }): Finding => ({ code, severity: code === 'size-mismatch' ? 'error' : 'warning', message }));
  const lacks = [!transform && !controlPoints && !rpcs && 'no position', !crs && needsCrs && 'no CRS'].filter(Boolean);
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

/** Only the broken rules, for a raster whose file has been checked in another way. */
export async function checkRules(file: RasterFile, rules: CheckedRules): Promise<Finding[]> {
  const findings = await headerFindings(file, [], rules);
  const surveyor = needsPixels(rules) ? await Surveyor.open(file, rules) : undefined;
  if (surveyor) await decodeAll(file.image, surveyor).finally(() => surveyor.close());
  const ofValues = surveyor ? valueFindings(file, surveyor.surveys, rules) : [];
  return [...findings, ...ofValues].filter(({ code }) => code.startsWith('rule-'));
}

/** Checks a raster as deeply as it can be, and fills in `report` as it goes. */
export async function checkRaster(
  source: ByteSource,
  report: FileReport,
  { rules, isQuick }: { rules: CheckedRules; isQuick?: boolean },
): Promise<Layout> {
  const { findings } = report;
  const file = await readRaster(source);
  const { storage } = file.image;
  const images = await storedImages(source, file);
  const layout = { end: endOfImages(images) };
  const isRaster = !COMPANION_EXTENSION.test(source.path) && !isPreview(file);
  Object.assign(report, { format: file.format, depth: 'structure' });
  if (HEADERLESS.includes(file.format)) checkRawSize(source, 0, byteCountOf(file.image));
  if (isRaster) findings.push(...(await headerFindings(file, images, rules)));

  const wantsPixels = !isQuick || storage.kind !== 'jp2' || needsPixels(rules);
  const decodes = wantsPixels && !file.image.refusal;
  const surveyor = decodes && isRaster ? await Surveyor.open(file, rules) : undefined;
  const damage: Finding[] = [];
  try {
    for (const found of storage.kind === 'jp2' ? await checkJp2Zeros(source, storage) : [])
      (found.severity === 'error' ? damage : findings).push(found);
    if (decodes && storage.kind !== 'tiff' && damage.length === 0) await decodeAll(file.image, surveyor);
    for (const overview of decodes && storage.kind === 'gdal' ? file.overviews : []) await decodeAll(overview);
    for (const [index, stored] of images.entries())
      damage.push(...(await checkBlocks(source, stored, index === 0 ? surveyor : undefined)));
    if (damage.length === 0) damage.push(...(await checkLayout(source, images)));
  } finally {
    surveyor?.close();
    findings.unshift(...damage);
  }

  // What landsift's own decoders refuse may have been decoded by GDAL.
  const ownImages = images.filter(({ image }) => !image.storage.leftToGdal);
  const refusal = wantsPixels && [file, ...ownImages].map(({ image }) => image.refusal).find(Boolean);
  if (refusal) findings.push({ code: 'unsupported', severity: 'note', message: refusal.message });
  if (decodes) report.depth = 'pixels';
  // Figures from a part of the pixels would mislead.
  if (!surveyor || damage.length > 0) return layout;
  const mayBeBlank = QUALITY_MASK.test(basename(source.path));
  const isBlank = surveyor.surveys.every(({ summary }) => summary.min === 0 && summary.max === 0);
  if (images.length > 0 && !isBlank && !mayBeBlank) findings.push(...(await checkZeroTail(source, images)));
  const ofValues = valueFindings(file, surveyor.surveys, rules);
  findings.push(...ofValues.filter(({ code }) => !(mayBeBlank && BLANK_CODES.includes(code))));
  return layout;
}
