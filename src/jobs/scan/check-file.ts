// Decides what a file should be from its name, and checks it as that.

import { createHash } from 'node:crypto';
import { basename, extname } from 'node:path';
import { shownPath } from '../../base/url.js';
import { formatCount } from '../../base/wording.js';
import { type ByteSource, chunksOf } from '../../formats/byte-source.js';
import { checkHdf4 } from '../../formats/containers/hdf4.js';
import { checkHdf5, findHdf5Superblock } from '../../formats/containers/hdf5.js';
import { checkNetCdf } from '../../formats/containers/netcdf.js';
import { hasDataFile, isEnviData } from '../../formats/envi/files.js';
import { EnviHeader } from '../../formats/envi/header.js';
import { readRange } from '../../formats/faults.js';
import { JP2_EXTENSION, TIFF_EXTENSION } from '../../formats/open-raster.js';
import { openSource } from '../../formats/open-source.js';
import { CONTENT, describeContent } from '../../formats/signature.js';
import { COMPANION_EXTENSION, checkRaster } from './check-raster.js';
import { type FileReport, type Finding, finding, findingOf, needsFetching, statusOf } from './findings.js';
import { activeRules, type CheckedRules, PIXEL_RULES } from './rules.js';

export interface ScanJob {
  rules: CheckedRules;
  wantsDigests: boolean;
}

const { tiff, jp2, hdf4, hdf5, netCdf } = CONTENT;

/** What a name promises. The first kind is the one that messages name. */
const PROMISES: [extension: RegExp, contents: string[]][] = [
  [TIFF_EXTENSION, [tiff]],
  [JP2_EXTENSION, [jp2]],
  [/\.(hdf|hdf4|h4|he4|he2)$/i, [hdf4, hdf5]],
  [/\.(h5|hdf5|he5)$/i, [hdf5]],
  [/\.(nc|nc3|nc4)$/i, [netCdf, hdf5]],
  [/\.png$/i, [CONTENT.png]],
  [/\.jpe?g$/i, [CONTENT.jpeg]],
  [/\.(zip|xlsx|kmz)$/i, [CONTENT.zip]],
  [/\.(gz|tgz)$/i, [CONTENT.gzip]],
  [/\.(shp|shx)$/i, [CONTENT.shapefile]],
  [/\.gpkg$/i, [CONTENT.sqlite]],
];

const XML_EXTENSION = /\.(xml|gml|xsd|kml|vrt|safe|dim)$/i;
/** Rasters that landsift cannot read, or ENVI data that has lost its header. */
const OTHER_RASTER_EXTENSION =
  /\.(img|bsq|bil|bip|envi|flt|dem|hgt|asc|dt[012]|gri?b2?|grd|adf|rst|sdat|ecw|sid|ntf|kea)$/i;
const DATA_EXTENSION =
  /\.(dat|bin|raw|xyz|la[sz]|dbf|prj|cpg|tfw|wld|geojson|fgb|parquet|sqlite|mbtiles|pmtiles|npy|npz|tar|bz2|xz|7z|zst|pdf|txt|json|csv|tsv)$/i;
const RASTER_CONTAINERS = ['HDF4', 'HDF5', 'NetCDF'];
/** Files that are often empty on purpose. */
const MARKER_NAME = /^\.|^[^.]*$|\.(log|lock|done|ok|err|out)$/i;

function wrongFormat({ path, size }: ByteSource, head: Buffer, promised: string): Finding {
  const found = describeContent(head) ?? (head.some(Boolean) ? undefined : 'zeros at its start');
  const content = found ? `its ${formatCount(size)} bytes are ${found}` : 'it does not start as one does';
  return finding('error', 'wrong-format', `its extension ${extname(path)} promises ${promised}, but ${content}`, {
    byteOffset: 0,
  });
}

function checkEnviHeader(source: ByteSource, report: FileReport): void {
  const header = new EnviHeader(source.path);
  Object.assign(report, { format: 'ENVI header', depth: 'structure' });
  for (const key of ['samples', 'lines', 'bands', 'data type']) header.integer(key, [1, Number.MAX_SAFE_INTEGER]);
  if (!hasDataFile(header)) {
    report.findings.push(finding('error', 'missing-data', 'it is an ENVI header, but its data file is missing'));
  }
}

/** A server that cannot send a file often sends a page instead: HTML, or from object storage an XML error. */
function isErrorPage(path: string, head: Buffer): boolean {
  if (XML_EXTENSION.test(path) || /\.hdr$/i.test(path)) return describeContent(head) === CONTENT.html;
  const isPage = describeContent(head) === CONTENT.html || /^<\?xml[^>]*>\s*<Error>/.test(head.toString('latin1'));
  return (
    isPage &&
    ([COMPANION_EXTENSION, OTHER_RASTER_EXTENSION, DATA_EXTENSION].some((each) => each.test(path)) || isEnviData(path))
  );
}

async function checkContent(source: ByteSource, report: FileReport, rules: CheckedRules): Promise<void> {
  const { path, size } = source;
  const head = await readRange(source, 0, Math.min(size, 64), 'its start');
  const promised = PROMISES.find(([extension]) => extension.test(path))?.[1];
  const superblock = promised?.includes(hdf5) ? await findHdf5Superblock(source) : undefined;
  const content =
    superblock && !describeContent(head)?.includes('HDF4') && describeContent(head) !== netCdf
      ? hdf5
      : describeContent(head);
  const isText = XML_EXTENSION.test(path) || /\.hdr$/i.test(path);
  const checkedAs = (format: string): void => void Object.assign(report, { format, depth: 'structure' });

  if (promised || isText) report.depth = 'signature';
  if (promised && !promised.includes(content ?? '')) {
    report.findings.push(wrongFormat(source, head, promised[0]));
  } else if (isErrorPage(path, head)) {
    report.depth = 'signature';
    report.findings.push(wrongFormat(source, head, 'data'));
  } else if (XML_EXTENSION.test(path)) {
    checkedAs('XML');
    await (await import('../../formats/containers/xml.js')).checkXml(source);
  } else if (/\.hdr$/i.test(path)) {
    checkEnviHeader(source, report);
  } else if (content === tiff || content === jp2 || (!promised && isEnviData(path))) {
    await checkRaster(source, report, rules);
  } else if (content === hdf4) {
    checkedAs('HDF4');
    await checkHdf4(source);
  } else if (content === hdf5) {
    checkedAs('HDF5');
    await checkHdf5(source, superblock ?? 0);
  } else if (content === netCdf) {
    checkedAs('NetCDF');
    await checkNetCdf(source);
  } else {
    const reason = promised
      ? `it starts as ${content} does, and landsift checks those no further`
      : 'landsift has no check for this kind of file';
    report.findings.push(finding('note', 'unsupported', reason));
  }
}

/** The rules that a raster escaped. Pictures, such as previews, are not taken for rasters. */
function uncheckedRules({ path, format, depth, findings }: FileReport, rules: CheckedRules): string[] {
  if (COMPANION_EXTENSION.test(path) || basename(path).startsWith('._')) return [];
  const names = activeRules(rules);
  if (RASTER_CONTAINERS.includes(format ?? '')) return names;
  if (names.length === 0 || depth === 'pixels' || !findings.some(({ code }) => code === 'unsupported')) return [];
  if (format !== null) return names.filter((name) => PIXEL_RULES.includes(name));
  return [TIFF_EXTENSION, JP2_EXTENSION, OTHER_RASTER_EXTENSION].some((each) => each.test(path)) || isEnviData(path)
    ? names
    : [];
}

async function digestOf(source: ByteSource): Promise<string> {
  const hash = createHash('sha256');
  source.expect?.([[0, source.size]]);
  for await (const chunk of chunksOf(source, 0, source.size)) hash.update(chunk);
  return hash.digest('hex');
}

/** Never rejects: whatever goes wrong is a finding. */
export async function checkFile(given: string, { rules, wantsDigests }: ScanJob): Promise<FileReport> {
  const path = shownPath(given);
  const report: FileReport = { path, status: 'ok', format: null, depth: 'none', findings: [] };
  const { findings } = report;
  let source: ByteSource | undefined;
  try {
    source = await openSource(given);
    if (wantsDigests) report.sha256 = await digestOf(source);
    const name = basename(path);
    const isMarker = source.size === 0 && MARKER_NAME.test(name) && !isEnviData(path);
    // macOS keeps a file's attributes in a companion that shares its extension.
    if (isMarker || name.startsWith('._'))
      findings.push(finding('note', 'unsupported', 'it is a marker or a system file'));
    else if (source.size === 0) findings.push(finding('error', 'empty-file', 'it is empty'));
    else await checkContent(source, report, rules);
  } catch (error) {
    findings.push(findingOf(error, path));
  } finally {
    source?.close();
  }
  const unchecked = needsFetching(report) ? [] : uncheckedRules(report, rules);
  if (unchecked.length > 0) {
    const problem = `its pixels cannot be decoded, so these rules were not checked: ${unchecked.join(', ')}`;
    findings.push(finding('warning', 'unchecked-rule', `${problem}. Convert it with gdal_translate to check them`));
  }
  report.status = statusOf(findings, !findings.some(({ code }) => code === 'unsupported'));
  return report;
}
