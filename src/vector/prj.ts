// The text of a Shapefile's .prj, which readers take only in the first version of WKT.
import { rowOfCode } from '../formats/crs/code-table.js';
import type { Crs } from '../formats/raster-file.js';

const WKT_1 = /^(GEOGCS|PROJCS|COMPD_CS|LOCAL_CS)\s*\[/i;

/** Undefined if no WKT is known for the CRS. */
export async function prjText(crs: Crs): Promise<string | undefined> {
  const known = WKT_1.test(crs.wkt ?? '') ? crs.wkt : rowOfCode(crs.epsg)?.esriWkt;
  if (known) return known;
  const { projSystemOf } = await import('../raster/systems/proj-system.js');
  return projSystemOf(crs)?.firstWkt();
}
