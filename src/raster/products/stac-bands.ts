// Tells which band each layer of a STAC item is.
import { groupedBy } from '../../base/lists.js';
import { looseBandFacts } from './loose-band.js';
import { fileNameOf } from './names.js';
import type { BandFacts } from './product.js';
import type { SensorBand } from './sensors.js';
import { bareKey, type ItemLayer } from './stac-item.js';
import { type ItemSensor, statedUnits } from './stac-sensors.js';

export interface ItemBand extends BandFacts {
  isExtra: boolean;
  layer: ItemLayer;
}

/** By wavelength. */
const REFLECTIVE_ROLES =
  'coastal blue green05 green yellow red rededge rededge071 rededge1 rededge075 rededge2 rededge078 rededge3 nir nir08 nir09 swir16 swir22'.split(
    ' ',
  );
const EXTRA_ROLES = ['pan', 'cirrus', 'lwir', 'lwir11', 'lwir12'];
/** STAC's newer names for what are Sentinel-2's three. */
const RED_EDGES = new Map([
  ['rededge071', 'rededge1'],
  ['rededge075', 'rededge2'],
  ['rededge078', 'rededge3'],
]);

const BAND_NAME = /^(?:(?:SR|ST|OLI|TIRS|TM|ETM|MSS)_)?B(8A|\d\d?(?:_VCID_\d)?)$/;

/** What a layer is called in the item, in capitals, with the name that says most first. */
export function namesOf(layer: ItemLayer): string[] {
  const fileName = fileNameOf(layer.href).split('?')[0];
  const ofAsset = layer.isAlone ? [looseBandFacts(fileName)?.name, bareKey(layer), fileName.replace(/\.\w+$/, '')] : [];
  return [layer.name, ...ofAsset].flatMap((name) => name?.toUpperCase() ?? []);
}

function rolesOf(layer: ItemLayer): string[] {
  const names = [layer.commonName, layer.name, layer.isAlone ? bareKey(layer) : undefined];
  const known = names
    .flatMap((name) => name?.toLowerCase() ?? [])
    .filter((name) => REFLECTIVE_ROLES.includes(name) || EXTRA_ROLES.includes(name));
  return known.map((role) => RED_EDGES.get(role) ?? role);
}

function sensorBandOf(layer: ItemLayer, { bands, nameOf }: ItemSensor): SensorBand | undefined {
  const numbers = namesOf(layer).flatMap((name) => BAND_NAME.exec(name)?.[1] ?? []);
  if (numbers.length > 0) return bands.find(({ name }) => name === nameOf(numbers[0]));
  const withRole = (role: string): SensorBand | undefined => bands.find((band) => band.role === role);
  // Catalogues call Landsat's near infrared nir08.
  const found = rolesOf(layer).map((role) => withRole(role) ?? (role === 'nir08' ? withRole('nir') : undefined));
  return found.find((band) => band !== undefined);
}

/** Under the sensor's own names, and in its order. Empty if none of its bands is there. */
export function bandsOfSensor(layers: readonly ItemLayer[], sensor: ItemSensor): ItemBand[] {
  const byBand = groupedBy(layers, (layer) => sensorBandOf(layer, sensor));
  const spectral = sensor.bands.flatMap((band) =>
    (byBand.get(band) ?? []).map((layer) => {
      return { ...band, nodata: layer.nodata ?? sensor.nodata, units: sensor.unitsOf(layer, band), layer };
    }),
  );
  const quality = sensor.qualityBands.flatMap((name) => {
    const own = layers.filter((layer) => namesOf(layer).includes(name));
    return own.map((layer) => ({ name, isExtra: true, layer }));
  });
  return spectral.length > 0 ? [...spectral, ...quality] : [];
}

/** The item's own name for a band, unless other bands have it too, as where every asset calls its band "b1". */
function uniqueName(layer: ItemLayer, namesakes: readonly ItemLayer[]): string {
  const [role] = rolesOf(layer);
  const byPlace = layer.isAlone ? bareKey(layer) : `${bareKey(layer)}_${layer.index + 1}`;
  const isTwin = (other: ItemLayer): boolean => other.index === layer.index && bareKey(other) === bareKey(layer);
  if (layer.name !== undefined && namesakes.every(isTwin)) return layer.name;
  const isOnlyOfRole = role !== undefined && namesakes.filter((other) => rolesOf(other)[0] === role).every(isTwin);
  return isOnlyOfRole ? role : byPlace;
}

/** A role that two bands have picks neither. The only near infrared band is "nir", as Landsat's is. */
function withSettledRoles(bands: readonly ItemBand[]): ItemBand[] {
  const byRole = groupedBy(bands, ({ role }) => role);
  return bands.map((band) => {
    const isShared = byRole.get(band.role)?.some(({ name }) => name !== band.name);
    if (isShared) return { ...band, role: undefined };
    return band.role === 'nir08' && !byRole.has('nir') ? { ...band, role: 'nir' } : band;
  });
}

/** For any other sensor. The usual bands have a reflective common name, or share an asset with one that has. */
export function bandsByCommonName(layers: readonly ItemLayer[]): ItemBand[] {
  const rankOf = (layer: ItemLayer): number => REFLECTIVE_ROLES.indexOf(rolesOf(layer)[0]);
  const assets = [...groupedBy(layers, ({ key }) => key).values()].map((own) => {
    return { own, rank: own.map(rankOf).find((rank) => rank >= 0) };
  });
  // Servers give the assets in any order. The bands of one asset keep theirs.
  assets.sort((a, b) => (a.rank ?? REFLECTIVE_ROLES.length) - (b.rank ?? REFLECTIVE_ROLES.length));

  const byName = groupedBy(layers, ({ name }) => name);
  const bands = assets.flatMap(({ own, rank }) =>
    own.map((layer): ItemBand => {
      const [role] = rolesOf(layer);
      const isExtra =
        rank === undefined || EXTRA_ROLES.includes(role) || /^(alpha|mask|qa|udm)/i.test(layer.name ?? '');
      const name = uniqueName(layer, byName.get(layer.name) ?? []);
      return { name, role, isExtra, nodata: layer.nodata, units: statedUnits(layer), layer };
    }),
  );
  return withSettledRoles(bands);
}
