// Decides what a file should be from its name, and checks it as that.

import { basename } from 'node:path';
import { shownPath } from '../../base/url.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { checkEsriRaw } from '../../formats/containers/esri-raw.js';
import { checkHdf5, findHdf5Superblock } from '../../formats/containers/hdf5.js';
import { checkNetCdf } from '../../formats/containers/netcdf.js';
import { findDataFile, hasDataFile, headerOf, isEnviData } from '../../formats/envi/files.js';
import { EnviHeader } from '../../formats/envi/header.js';
import { DamageError, readRange } from '../../formats/faults.js';
import { GDAL_FORMATS, type GdalFormatKey } from '../../formats/gdal/raster-formats.js';
import { companionsOf, evidentFormat, isEsriHeader } from '../../formats/gdal/recognise.js';
import { holdMounted, mountedFile } from '../../formats/mounted.js';
import { JP2_EXTENSION, TIFF_EXTENSION } from '../../formats/open-raster.js';
import { openSource } from '../../formats/open-source.js';
import { sidecarCandidates } from '../../formats/sidecar-paths.js';
import { CONTENT, describeContent } from '../../formats/signature.js';
import { checkBlank } from './blank-file.js';
import type { Allowance } from './check-archive.js';
import { checkRaster } from './check-raster.js';
import { digestOf } from './digest.js';
import { checkExcess } from './excess.js';
import { type FileReport, finding, findingOf, needsFetching, statusOf } from './findings.js';
import {
  archiveFormatOf,
  COMPANION_EXTENSION,
  contentOf,
  DATA_EXTENSION,
  GDB_INDEX,
  gdalFormatOf,
  HEAD_BYTES,
  OTHER_RASTER_EXTENSION,
  PICTURES,
  promisedBy,
  RAW_EXTENSION,
  wrongFormat,
  XML_EXTENSION,
} from './kinds.js';
import { missingPartners } from './partners.js';
import { isProductList } from './products.js';
import { findRestart, type Layout } from './restart.js';
import { activeRules, type CheckedRules, PIXEL_RULES } from './rules.js';
import { checkSplitPart } from './split-archive.js';
import { structureOf } from './structures.js';
import { checkZeroTail } from './variables-tail.js';

export interface ScanJob {
  rules: CheckedRules;
  wantsDigests: boolean;
  /** Only GeoTIFF and ENVI, which are fast, are decoded where the structure can be checked instead. */
  isQuick?: boolean;
}

const { tiff, jp2, hdf4, hdf5, netCdf } = CONTENT;
/** Files that are often empty on purpose. */
const MARKER_NAME = /^\.|^[^.]*$|\.(log|lock|done|ok|err|out)$/i;
/** Documents that are zip archives. Their parts are no files of their own. */
const DOCUMENT_EXTENSION = /\.(xlsx|xlsm|docx|pptx|od[tsp])$/i;

/** A server that cannot send a file often sends a page instead: HTML, or from object storage an XML error. */
function isErrorPage(path: string, head: Buffer): boolean {
  const isPage = describeContent(head) === CONTENT.html || /^<\?xml[^>]*>\s*<Error>/.test(head.toString('latin1'));
  if (XML_EXTENSION.test(path) || /\.hdr$/i.test(path)) return isPage;
  return (
    isPage &&
    ([COMPANION_EXTENSION, OTHER_RASTER_EXTENSION, DATA_EXTENSION].some((each) => each.test(path)) || isEnviData(path))
  );
}

/** The rules that a raster escaped. Pictures, such as previews, are not taken for rasters. */
function uncheckedRules(
  { path, format, depth, findings }: FileReport,
  rules: CheckedRules,
  hasRuledVariables: boolean,
): string[] {
  const names = activeRules(rules);
  if (names.length === 0) return [];
  if (COMPANION_EXTENSION.test(path) || basename(path).startsWith('._') || PICTURES.includes(format ?? '')) return [];
  if (format === 'HDF4') return names;
  // Their variables tell of their own rules, unless the whole file is refused.
  if (format === 'HDF5' || format === 'NetCDF') return hasRuledVariables ? [] : names;
  if (depth === 'pixels' || !findings.some(({ code }) => code === 'unsupported')) return [];
  if (['GeoTIFF', 'JPEG 2000', 'ENVI'].includes(format ?? ''))
    return names.filter((name) => PIXEL_RULES.includes(name));
  const isRaster = [TIFF_EXTENSION, JP2_EXTENSION, OTHER_RASTER_EXTENSION].some((each) => each.test(path));
  return isRaster || isEnviData(path) ? names : [];
}

class FileCheck {
  readonly report: FileReport;
  private readonly source: ByteSource;
  private readonly job: ScanJob;
  /** For a member of an archive. */
  private readonly allowance?: Allowance;
  /** Undefined where a start that comes twice would prove nothing. */
  private layout?: Layout;
  private hasRuledVariables = false;

  constructor(source: ByteSource, job: ScanJob, allowance?: Allowance) {
    this.source = source;
    this.job = job;
    this.allowance = allowance;
    this.report = { path: shownPath(source.path), status: 'ok', format: null, depth: 'none', findings: [] };
  }

  /** Never rejects: whatever goes wrong is a finding. */
  async run(): Promise<FileReport> {
    const { report } = this;
    const { findings } = report;
    const record = (error: unknown): void => void findings.push(findingOf(error, report.path));
    await this.checkAnyFile().catch(record);
    await this.checkRestart().catch(record);
    const unchecked = needsFetching(report) ? [] : uncheckedRules(report, this.job.rules, this.hasRuledVariables);
    if (unchecked.length > 0) {
      const problem = `the scan cannot read it as a raster, so these rules were not checked: ${unchecked.join(', ')}`;
      findings.push(finding('warning', 'unchecked-rule', `${problem}. Convert it with gdal_translate to check them`));
    }
    report.status = statusOf(findings, !findings.some(({ code }) => code === 'unsupported'));
    return report;
  }

  private checkedAs(format: string): void {
    this.report.format = format;
    this.report.depth = 'structure';
  }

  private async checkAnyFile(): Promise<void> {
    const { source, report } = this;
    const { path, size } = source;
    if (this.job.wantsDigests) report.sha256 = await digestOf(source, 'sha256');
    if (mountedFile(path)) {
      // A mask is a raster, and is streamed. Every other sidecar is read whole, the small kinds first.
      const { mask: _mask, erdas, ...small } = sidecarCandidates(path);
      await holdMounted([...Object.values(small).flat(), ...erdas]);
    }
    const name = basename(path);
    // In a sound archive an empty file was packed so, which matters only if it should hold a raster or the like.
    const mayBeEmpty = this.allowance
      ? !promisedBy(path) && !OTHER_RASTER_EXTENSION.test(path)
      : MARKER_NAME.test(name) || GDB_INDEX.test(name);
    // macOS keeps a file's attributes in a companion that shares its extension.
    if ((size === 0 && mayBeEmpty && !isEnviData(path)) || name.startsWith('._'))
      report.findings.push(finding('note', 'unsupported', 'it is a marker or a system file'));
    else if (size === 0) report.findings.push(finding('error', 'empty-file', 'it is empty'));
    else await this.checkPromise(await readRange(source, 0, Math.min(size, HEAD_BYTES), 'its start'));
  }

  private async checkPromise(head: Buffer): Promise<void> {
    const { source, report } = this;
    const asPart = await checkSplitPart(source);
    if (asPart) {
      report.format = 'split archive';
      report.findings.push(asPart);
      return;
    }
    const promised = promisedBy(source.path);
    const shown = contentOf(source.path, head);
    const mayHaveUserBlock = promised?.includes(hdf5) && shown !== hdf4 && shown !== netCdf;
    const superblock = mayHaveUserBlock ? await findHdf5Superblock(source) : undefined;
    const content = superblock ? hdf5 : shown;
    const isBroken = promised !== undefined && !promised.includes(content ?? '');
    if (promised || content === tiff || content === jp2) report.depth = 'signature';
    if (isBroken || isErrorPage(source.path, head)) {
      report.depth = 'signature';
      report.findings.push(wrongFormat(source, head, isBroken ? promised[0] : 'data'));
      return;
    }
    // Raw pixels can begin with any bytes.
    const mayBeRaw = !promised && content !== tiff && content !== jp2 && !evidentFormat(source.path, head);
    if (mayBeRaw && isEnviData(source.path)) await this.checkRaw();
    else await this.checkContent(head, /\.hgt$/i.test(source.path) ? undefined : content, superblock);
  }

  private async checkRaw(): Promise<void> {
    const header = headerOf(this.source.path);
    if (!header || !isEsriHeader(header)) return void (await checkRaster(this.source, this.report, this.job));
    this.checkedAs(GDAL_FORMATS.esriRaw.name);
    checkEsriRaw(this.source, header);
    await this.decodeThroughGdal('esriRaw');
  }

  private async checkContent(head: Buffer, content: string | undefined, superblock = 0): Promise<void> {
    const { source, report, job } = this;
    const { path } = source;
    const archive = content && archiveFormatOf(path, head);
    this.layout = content ? {} : undefined;
    if (content === tiff || content === jp2) {
      this.layout = await checkRaster(source, report, job);
    } else if (archive) {
      report.format = archive;
      const { checkArchive } = await import('./check-archive.js');
      const checkMember = (member: ByteSource, allowance: Allowance): Promise<FileReport> =>
        new FileCheck(member, { ...job, wantsDigests: false }, allowance).run();
      const inside = {
        allowance: this.allowance,
        checkMember: DOCUMENT_EXTENSION.test(path) ? undefined : checkMember,
      };
      this.layout = await checkArchive(source, archive, report, inside);
    } else if (isProductList(path)) {
      this.layout = {};
      this.checkedAs('product list');
      report.findings.push(...(await (await import('./check-product.js')).checkProduct(source)));
    } else if (/\.hdr$/i.test(path)) {
      await this.checkHeader();
    } else if (content === hdf5) {
      this.checkedAs('HDF5');
      report.findings.push(...(await checkExcess(source, await checkHdf5(source, superblock))));
      await this.checkVariables();
    } else if (content === netCdf) {
      this.checkedAs('NetCDF');
      report.findings.push(...(await checkExcess(source, (await checkNetCdf(source)).end)));
      await this.checkVariables();
    } else {
      await this.checkOther(head, content);
    }
  }

  private async checkVariables(): Promise<void> {
    const { source, report, job } = this;
    if (!job.isQuick) await this.decodeVariables();
    if (activeRules(job.rules).length === 0 || needsFetching(report)) return;
    report.findings.push(...(await (await import('./check-variables.js')).checkVariables(source, job.rules)));
    this.hasRuledVariables = true;
  }

  private async decodeVariables(): Promise<void> {
    const { decodeAllVariables } = await import('../../formats/netcdf/decode-all.js');
    const { refusals } = await decodeAllVariables(this.source);
    this.report.findings.push(...(await checkZeroTail(this.source, this.report.format === 'HDF5')));
    if (refusals.length === 0) this.report.depth = 'pixels';
    else this.report.findings.push({ code: 'unsupported', severity: 'note', message: refusals[0].message });
  }

  private async checkHeader(): Promise<void> {
    const { path } = this.source;
    await holdMounted([path]);
    const header = isEsriHeader(path) ? undefined : new EnviHeader(path);
    this.checkedAs(header ? 'ENVI header' : 'ESRI header');
    for (const key of ['samples', 'lines', 'bands', 'data type']) header?.integer(key, [1, Number.MAX_SAFE_INTEGER]);
    if (header ? hasDataFile(header) : findDataFile(path)) return;
    const problem = `it is an ${this.report.format}, but its data file is missing`;
    this.report.findings.push(finding('error', 'missing-data', problem));
  }

  /** Our own check of the structure comes first, as it needs no optional package. */
  private async checkOther(head: Buffer, content: string | undefined): Promise<void> {
    const { source, report } = this;
    const { path } = source;
    const structure = structureOf(path, head, content);
    const gdalFormat = gdalFormatOf(path, head);
    const isRaw = RAW_EXTENSION.test(path) && !structure?.start;
    // Decoding tells more of raw pixels.
    if (!structure && !(isRaw && gdalFormat)) report.findings.push(...(await checkBlank(source, head)));
    if (structure || gdalFormat) {
      this.layout = isRaw ? undefined : { isUnsigned: structure?.format === 'JSON' };
    } else {
      // An archive's own structure has shown that it is whole, and a URL is not fetched for so little.
      const isData = DATA_EXTENSION.test(path) || OTHER_RASTER_EXTENSION.test(path) || content !== undefined;
      this.layout = isData && !isRaw && !this.allowance && !source.remote ? { isUnsigned: true } : undefined;
      report.findings.push(finding('note', 'unsupported', 'landsift has no check for this kind of file'));
    }
    if (structure) {
      this.checkedAs(structure.format);
      const end = await structure.check(source);
      if (end) report.findings.push(...(await checkExcess(source, end, structure.isWrittenOnce)));
      if (!source.remote) report.findings.push(...missingPartners(path));
    }
    if (gdalFormat) await this.decodeThroughGdal(gdalFormat);
  }

  private async decodeThroughGdal(format: GdalFormatKey): Promise<void> {
    const { source, report } = this;
    report.format = GDAL_FORMATS[format].name;
    const needsOnlyStructure = this.job.isQuick && activeRules(this.job.rules).length === 0;
    if (needsOnlyStructure && report.depth === 'structure') return;
    if (mountedFile(source.path)) await holdMounted([source.path, ...companionsOf(source.path, format)]);
    await checkRaster(source, report, this.job).catch((error: unknown) => {
      // A tile has no header that could be broken.
      if (format !== 'srtm' || !(error instanceof DamageError) || error.code !== 'bad-header') throw error;
      const reason = 'a tile is decoded only if it has a usual size, and a name such as N47E011.hgt';
      report.findings.push(finding('note', 'unsupported', reason));
    });
  }

  /** What was found in the shifted bytes would only mislead, so the cause takes its place. */
  private async checkRestart(): Promise<void> {
    const { source, report, layout } = this;
    const isDamaged = needsFetching(report);
    if (!layout || (isDamaged && source.remote) || report.findings.some(({ code }) => code === 'unreadable')) return;
    const found = await findRestart(source, isDamaged ? { ...layout, end: 0 } : layout);
    if (found[0]?.severity === 'error') report.findings.length = 0;
    report.findings.push(...found);
  }
}

/** Never rejects: whatever goes wrong is a finding. */
export async function checkFile(given: string, job: ScanJob): Promise<FileReport> {
  let source: ByteSource;
  try {
    source = await openSource(given);
  } catch (error) {
    const path = shownPath(given);
    const findings = [findingOf(error, path)];
    return { path, status: statusOf(findings, false), format: null, depth: 'none', findings };
  }
  try {
    return await new FileCheck(source, job).run();
  } finally {
    source.close();
  }
}
