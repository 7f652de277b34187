// From the paths that a user gives to bands. After this, no job knows whether it got files, a product or a VRT.
import { basename } from 'node:path';
import { InputError, type Notify, note, warning } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import { arcInfoGridOf } from '../../formats/gdal/recognise.js';
import { ownPath } from '../../formats/lent-rasters.js';
import { openUnlessVrt } from '../../formats/open-raster.js';
import { isFolder } from '../../formats/output-file.js';
import { bandKey, bandsOf, type InputBand } from '../bands.js';
import { looseBandFacts, mayBeProduct } from '../products/find.js';
import type { BandFacts, Product, ProductBand, ProductContext } from '../products/product.js';
import { roleNamed, STAND_INS } from '../roles.js';
import type { Raster } from '../scene.js';
import { describeUnits, isScaled } from '../units.js';
import { maskPathsOf, type SceneOptions } from './options.js';
import { ownMasks } from './own-masks.js';

export interface InputContext extends ProductContext {
  /** Names or roles of bands that are asked for. A product's extra bands are opened only for these. */
  askedFor?: readonly string[];
  /** What a loose band file lacks is taken from its name, and from the metadata of its product if that is near. */
  knowsLooseBands?: boolean;
}

/** One raster, which may be a VRT. */
export async function openDataset(path: string, { checkPath }: ProductContext = {}): Promise<Raster> {
  checkPath?.(path);
  const file = await openUnlessVrt(path);
  return file ?? (await import('../vrt/open-vrt.js')).openVrt(path, { checkPath, ownMasks });
}

export function tellOfProduct({ path, absent, isUnpacked, doubt }: Product, notify: Notify): void {
  const lost = absent.filter(({ replacedAt }) => replacedAt === undefined);
  const replaced = absent.filter(({ replacedAt }) => replacedAt !== undefined);
  const lacks = (files: Product['absent']): string =>
    `${path} lacks ${counted(files.length, 'file')} that its metadata lists (${listed(
      files.map(({ file }) => file),
      2,
    )})`;
  if (lost.length > 0) {
    const bands = listed([...new Set(lost.map(({ band }) => band))]);
    notify(warning('files-absent', `${lacks(lost)}, and so has no ${bands}. If that is not meant, download it again.`));
  }
  if (replaced.length > 0) {
    const standIns = [...new Set(replaced.map(({ band, replacedAt }) => `${band} at ${replacedAt} m`))];
    notify(warning('files-absent', `${lacks(replaced)}. Others are read in their place: ${listed(standIns)}.`));
  }
  if (doubt) notify(warning('units-doubtful', `${path}: ${doubt}`));
  if (isUnpacked)
    notify(
      note(
        'unpacked',
        `${path} is compressed, so it is unpacked to the temporary folder while the job runs. TMPDIR names another.`,
      ),
    );
}

/** The metadata's units overrule the file's, which a converter may have written without the offset. */
function withFacts(band: InputBand, { role, nodata, units }: BandFacts): InputBand {
  return { ...band, role: role ?? band.role, nodata: band.nodata ?? nodata, units: units ?? band.units };
}

export async function bandsOfProduct(product: Product, askedFor: readonly string[] = []): Promise<InputBand[]> {
  const keys = askedFor.map(bandKey);
  const roles = askedFor.flatMap((text) => roleNamed(text) ?? []).flatMap((role) => [role, STAND_INS.get(role)]);
  const isWanted = ({ isExtra, name, role }: ProductBand): boolean =>
    !isExtra || keys.includes(bandKey(name)) || (role !== undefined && roles.includes(role));
  if (!product.bands.some(isWanted)) {
    const others = listed(product.bands.map(({ name }) => name));
    throw new InputError(
      'no-such-band',
      `${product.path} has none of its usual bands, only ${others}. Name those with --bands, or download it again.`,
    );
  }
  const bands: InputBand[] = [];
  for (const band of product.bands.filter(isWanted)) {
    const own = bandsOf(await band.open())[band.index];
    bands.push({ ...withFacts(own, band), inProduct: { product, name: band.name, isExtra: band.isExtra } });
  }
  return bands;
}

export interface Input {
  bands: InputBand[];
  /** For a loose band file: its product, if that lies around it. */
  around?: Product;
}

async function openLooseBand(path: string, band: InputBand, named: BandFacts, context: InputContext): Promise<Input> {
  const around = await (await import('../products/open-product.js')).productAround(path, context);
  // A file that was turned into reflectance may have kept its name.
  const isAsDelivered = /^u?int(8|16)$/.test(band.file.image.dataType);
  const facts = { ...named, ...around?.band };
  const units = isScaled(band.units) ? band.units : facts.units;
  return { bands: [isAsDelivered ? withFacts(band, { ...facts, units }) : band], around: around?.product };
}

export async function openInput(path: string, context: InputContext, notify: Notify): Promise<Input> {
  if (mayBeProduct(path)) {
    const product = await (await import('../products/open-product.js')).openProduct(path, context);
    const bands = await bandsOfProduct(product, context.askedFor);
    tellOfProduct(product, notify);
    return { bands };
  }
  if (isFolder(path) && !arcInfoGridOf(path))
    throw new InputError(
      'is-folder',
      `${path} is a folder, and not one Sentinel-2 or Landsat product. Name the product, or the band files.`,
    );
  const bands = bandsOf(await openDataset(path, context));
  const named = context.knowsLooseBands && bands.length === 1 ? looseBandFacts(ownPath(path)) : undefined;
  return named ? openLooseBand(ownPath(path), bands[0], named, context) : { bands };
}

/** Tells what was taken from the names and the products of loose band files. */
export function tellOfLooseBands(inputs: readonly Input[], options: SceneOptions, notify: Notify): void {
  const loose = inputs.flatMap(({ bands }) => bands).filter(({ inProduct }) => !inProduct);
  const withNodata = loose.filter(
    ({ file, index, nodata }) => nodata !== undefined && file.bands[index].nodata === undefined,
  );
  const withUnits = loose.filter(({ file, index, units }) => units && !bandsOf(file)[index].units);
  const tell = (bands: InputBand[], fact: string): void => {
    const files = listed(
      bands.map(({ file }) => file.path),
      1,
    );
    notify(note('known-by-name', `${files}: ${fact}, as in the product that the name belongs to.`));
  };
  if (withNodata.length > 0 && options.nodata === undefined)
    tell(withNodata, `${withNodata[0].nodata} is taken as nodata`);
  const scales = new Set(withUnits.flatMap(({ units }) => (units ? describeUnits(units) : [])));
  if (scales.size > 0) tell(withUnits, `the values have ${scales.size === 1 ? [...scales][0] : 'scales and offsets'}`);
}

const FIRST_DATE_WITH_OFFSET = '20220125';

/** Warns of what loose band files lack that their products have. */
export function warnOfLooseBands(inputs: readonly Input[], options: SceneOptions, notify: Notify): void {
  const withoutUnits = inputs
    .flatMap(({ bands }) => bands)
    .filter(({ units, file }) => !units && looseBandFacts(file.path));
  const hasOffset = ({ file }: InputBand): boolean =>
    (/_(\d{8})T/.exec(basename(file.path))?.[1] ?? '') >= FIRST_DATE_WITH_OFFSET;
  const [later, earlier] = [withoutUnits.find(hasOffset), withoutUnits.find((band) => band.role && !hasOffset(band))];
  if (options.mosaic && later && earlier) {
    const problem = `${earlier.file.path} is from before Sentinel-2's offset of January 2022, and ${later.file.path} from after it`;
    notify(
      warning(
        'units-unknown',
        `${problem}. Neither declares its units, so they may differ by 1000. Give the products themselves.`,
      ),
    );
  }
  const product = inputs.find(({ around }) => around?.cloudMasks.length)?.around;
  if (product && maskPathsOf(options).length === 0 && options.cloudMask !== false)
    notify(
      warning(
        'clouds-unmasked',
        `Clouds are not masked in loose band files. To mask them, give the product itself: ${product.path}.`,
      ),
    );
}
