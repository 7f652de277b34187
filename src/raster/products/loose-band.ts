// What the name alone says of a band file that Sentinel-2's or Landsat's provider named.
import { fileNameOf, parseLandsatId } from './names.js';
import type { BandFacts } from './product.js';
import { fixedLandsatUnits, isThermal, landsatBands, SENTINEL2_BANDS } from './sensors.js';

const IMAGE_EXTENSION = /\.(JP2|TIFF?)$/;
/** The tile and the time, or the long form of before December 2016. Then the band, and at level 2A the pixel size. */
const SENTINEL2_FILE = /^(?:(?:L2A_)?T\d\d[A-Z]{3}_\d{8}T\d{6}|S2[A-Z]_\w+_TL_\w+_T\d\d[A-Z]{3})_(\w{3})(?:_\d\dM)?$/;
const LANDSAT_QUALITY = /^(BQA|QA_PIXEL|QA_RADSAT|SR_QA_AEROSOL|SR_CLOUD_QA|ST_QA)$/;

function sentinel2Facts(stem: string): BandFacts | undefined {
  const name = SENTINEL2_FILE.exec(stem)?.[1];
  if (name === 'SCL') return { name, nodata: 0 };
  const band = SENTINEL2_BANDS.find((each) => each.name === name);
  // The offset depends on the processing baseline, which is not in the name.
  return band && { name: band.name, role: band.role, nodata: 0 };
}

function landsatFacts(stem: string): BandFacts | undefined {
  const scene = parseLandsatId(stem);
  if (!scene || stem[scene.id.length] !== '_') return undefined;
  const suffix = stem.slice(scene.id.length + 1);
  if (LANDSAT_QUALITY.test(suffix)) return { name: suffix };
  const name = scene.level === 2 ? /^S[RT]_(\w+)$/.exec(suffix)?.[1] : suffix;
  const band = landsatBands(scene.satellite, scene.isMss).find((each) => each.name === name);
  if (!band) return undefined;
  return {
    name: band.name,
    role: band.role,
    nodata: isThermal(band) ? undefined : 0,
    units: fixedLandsatUnits(band, scene),
  };
}

/** Undefined for any other name, such as one to which a tool has added: its values may be anything. */
export function looseBandFacts(path: string): BandFacts | undefined {
  const name = fileNameOf(path).toUpperCase();
  if (!IMAGE_EXTENSION.test(name)) return undefined;
  const stem = name.replace(IMAGE_EXTENSION, '');
  return sentinel2Facts(stem) ?? landsatFacts(stem);
}
