// Not quick: it starts PROJ.
import { expect, test } from 'vitest';
import { openRaster } from '../../src/formats/open-raster.js';
import { crsFromWkt } from '../../src/formats/wkt.js';
import { pixelAreas } from '../../src/raster/area.js';
import { tellOfDatumShift } from '../../src/raster/datum-shift.js';
import { reprojection } from '../../src/raster/projection.js';
import { describeWith, python, scratchFolder } from '../support/tools.js';

const at = scratchFolder();
const WGS84 = { epsg: 4326 };

const EXACT = 0.01;
const CASES = [
  ...[
    32633, 32721, 3857, 3035, 5070, 2264, 2193, 3031, 3413, 3577, 7855, 2154, 25832, 3006, 2180, 6933, 3395, 3375, 3310,
    3338, 31983, 4269, 2048, 27700, 28992, 26717, 23030, 31370, 29902, 2100, 21037, 3003, 28407, 23700, 4277, 5897,
    3358, 4087, 4807,
  ].map((code) => [`EPSG:${code}`, EXACT]),
  // The two releases of PROJ choose different shifts.
  ['EPSG:5514', 1],
  // Debian's PROJ has correction grids for these datums.
  ...[31467, 2056, 21781, 27572, 27200].map((code) => [`EPSG:${code}`, 5]),
  ['+proj=sinu +R=6371007.181 +units=m', EXACT],
  ['+proj=aea +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +datum=WGS84', EXACT],
  ['+proj=lcc +lat_0=40 +lon_0=11 +lat_1=42 +lat_2=47 +x_0=600000 +y_0=200 +datum=WGS84 +units=us-ft', EXACT],
  ['+proj=lcc +lat_0=44 +lat_1=44 +lon_0=11 +k_0=0.9998 +x_0=600000 +datum=WGS84', EXACT],
  ['+proj=laea +lat_0=45 +lon_0=20 +x_0=100 +datum=WGS84', EXACT],
  ['+proj=stere +lat_0=90 +lat_ts=70 +lon_0=-40 +datum=WGS84', EXACT],
  ['+proj=stere +lat_0=90 +k=0.99 +lon_0=15 +datum=WGS84', EXACT],
  ['+proj=tmerc +lon_0=13.3 +k=0.9999 +x_0=1000 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7', EXACT],
  ['+proj=merc +lat_ts=30 +lon_0=5 +datum=WGS84', EXACT],
  ['+proj=eqc +lat_ts=30 +lon_0=5 +R=6371000', EXACT],
  ['+proj=cea +lat_ts=35 +lon_0=5 +datum=WGS84', EXACT],
  ['+proj=moll +datum=WGS84', EXACT],
  ['+proj=omerc +lat_0=44 +lonc=12 +alpha=30 +gamma=20 +k=0.999 +x_0=100 +datum=WGS84', EXACT],
  ['+proj=omerc +no_uoff +lat_0=44 +lonc=12 +alpha=30 +gamma=30 +k=0.999 +datum=WGS84', EXACT],
];

function toldOf(move, point) {
  const codes = [];
  tellOfDatumShift(move, point, '', ({ code }) => codes.push(code));
  return codes;
}

const ASK_GDAL = `
result = []
for case in args:
    crs, wgs84 = osr.SpatialReference(), osr.SpatialReference()
    crs.SetFromUserInput(case["crs"]); wgs84.ImportFromEPSG(4326)
    for each in (crs, wgs84): each.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    use = crs.GetAreaOfUse()
    east = use and use.east_lon_degree + (360 if use.east_lon_degree < use.west_lon_degree else 0)
    place = [(0.45 * use.west_lon_degree + 0.55 * east + 180) % 360 - 180, 0.45 * use.south_lat_degree + 0.55 * use.north_lat_degree] if use else [13.7, 46.2]
    file = gdal.GetDriverByName("GTiff").Create(case["path"], 1, 1)
    file.SetSpatialRef(crs); file = None
    point = osr.CoordinateTransformation(wgs84, crs).TransformPoint(*place)[:2]
    metres = 111000 if crs.IsGeographic() else crs.GetLinearUnits()
    result.append({"place": place, "point": point, "metres": metres, "esri": crs.ExportToWkt(["FORMAT=WKT1_ESRI"]), "ogc": crs.ExportToWkt()})
`;

describeWith(['gdal'], 'reprojection', () => {
  const cases = CASES.map(([crs, tolerance]) => ({ crs, tolerance, path: at('*.tif') }));
  const answers = python(ASK_GDAL, cases);

  test.each(cases.map((each, index) => ({ ...each, ...answers[index] })))('agrees with GDAL on $crs', async (each) => {
    const { place, point, metres, tolerance } = each;
    const errorOf = (moved) => Math.hypot(moved[0] - point[0], moved[1] - point[1]) * metres;
    const ofRaster = (await openRaster(each.path)).grid.crs;
    expect(errorOf(reprojection(WGS84, ofRaster).project(place)), 'to GeoTIFF keys').toBeLessThan(tolerance);
    for (const form of ['esri', 'ogc']) {
      const ofVector = crsFromWkt(each[form]);
      expect(errorOf(reprojection(ofVector, ofRaster).project(point)), `${form} to the same CRS`).toBeLessThan(EXACT);
      // ESRI's WKT has no place for a shift of the user's own.
      const move = reprojection(WGS84, ofVector);
      if (form === 'esri' && each.crs.includes('towgs84')) expect(toldOf(move, place)).toEqual(['no-datum-shift']);
      else expect(errorOf(move.project(place)), `to ${form}`).toBeLessThan(tolerance);
      if (form === 'ogc') expect(toldOf(move, place)).not.toContain('no-datum-shift');
    }
  });
});

test('a CRS that is not known is not guessed at', () => {
  expect(reprojection({ epsg: 999_999 }, WGS84)).toBeUndefined();
  expect(reprojection({ wkt: 'PROJCS["cut short' }, WGS84)).toBeUndefined();
});

test('the pixels of a global grid add up to the area of the WGS 84 ellipsoid', async () => {
  const areas = await pixelAreas({ width: 360, height: 180, transform: [-180, 1, 0, 90, 0, -1], crs: WGS84 });
  // NIMA TR8350.2 gives the radius of the sphere of equal area.
  expect((360 * areas.reduce((a, b) => a + b)) / (4 * Math.PI * 6371007.1809 ** 2)).toBeCloseTo(1, 9);
});

test('areas in feet become square metres', async () => {
  const area = await pixelAreas({ width: 1, height: 1, transform: [0, 100, 0, 0, 0, -100], crs: { epsg: 2264 } });
  expect(area).toBeCloseTo(((100 * 1200) / 3937) ** 2, 6);
});
