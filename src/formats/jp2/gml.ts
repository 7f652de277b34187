// GMLJP2, versions 1 and 2: a RectifiedGrid in a box of XML. Its axes are taken as GDAL takes them.
import { type Notice, warning } from '../../base/errors.js';
import { quoted } from '../../base/wording.js';
import { isNorthFirst } from '../axis-order.js';
import { DamageError } from '../faults.js';
import type { Crs, Grid, Transform } from '../raster-file.js';
import { movedTransform, transformOf, withAxesSwapped } from '../transform.js';
import { crsFromText } from '../wkt.js';
import { childrenNamed, descendantsNamed, parseXml, type XmlElement } from '../xml-tree.js';

/** The texts of a file's XML boxes, by their labels. */
export type Documents = Map<string, string>;

const ROOT_LABEL = 'gml.root-instance';
/** A comment by which a writer says that the vector down comes first. */
const OTHER_VECTOR_ORDER = 'GDAL_JP2K_ALT_OFFSETVECTOR_ORDER=TRUE';
const FULL_NAME = /^(urn:.*:def:|https?:\/\/www\.opengis\.net\/def\/crs)/i;

/** `name` is a document's label and an entry's id, as in "gmljp2://xml/CRSDictionary.gml#crs1". */
function dictionaryEntry(name: string, documents: Documents): string | undefined {
  const [label, id] = name.replace(/^(urn:jp2k:xml:|urn:ogc:tc:gmljp2:xml:|gmljp2:\/\/xml\/)/i, '').split('#');
  const entries = documents.get(label)?.split(/<\/?(?:\w+:)?dictionaryEntry\b[^<>]*>/) ?? [];
  return entries.find((entry, index) => index % 2 === 1 && /\bid=["']([^"']*)/.exec(entry)?.[1] === id);
}

function pairOf(element: XmlElement | undefined): number[] {
  // GML 2 has an element for each coordinate.
  const text = element?.children.length ? element.children.map((child) => child.text).join(' ') : element?.text;
  const [first, second] = text?.match(/[^\s,]+/g) ?? [];
  return [Number(first), Number(second)];
}

function isCrossed([, across, , , up]: Transform): boolean {
  return Math.abs(up) > Math.abs(across);
}

/** Only a CRS's full name promises its own order of axes. Some Pleiades files overrule even that. */
function followsCrsOrder(name: string, grid: XmlElement): boolean {
  const axes = childrenNamed(grid, 'axisName').map(({ text }) => text.trim());
  const isEastFirst = /^(east|long)/i.test(axes[0] ?? '') && /^(north|lat)/i.test(axes[1] ?? '');
  return FULL_NAME.test(name) && !/CRS:?84/i.test(name) && !isEastFirst;
}

async function inCrsOrder(
  path: string,
  written: Transform,
  crs: Crs,
  text: string,
  notices: Notice[],
): Promise<Transform> {
  const known = await isNorthFirst(crs);
  if (known === undefined) {
    const problem = `The order of the axes of ${path}'s CRS is not known, so its GML is taken to be about north-up`;
    notices.push(warning('axes-guessed', `${problem}. For an EPSG code, the optional package gdal3.js knows it.`));
  }
  if (!(known ?? isCrossed(written))) return written;
  const [x, a, b, y, c, d] = withAxesSwapped(written);
  const transform: Transform = text.includes(OTHER_VECTOR_ORDER) ? [x, b, a, y, d, c] : [x, a, b, y, c, d];
  if (transform[1] === 0 && transform[5] === 0) {
    const problem = `${path}'s CRS has north first, but its GML seems to have east first, so x and y may be swapped`;
    notices.push(warning('axes-swapped', `${problem}. It is placed as in GDAL; check it with "landsift info".`));
  }
  return transform;
}

export async function gmlGrid(
  path: string,
  documents: Documents,
  size: Grid,
  notices: Notice[],
): Promise<Grid | undefined> {
  const text = [documents.get(ROOT_LABEL), ...documents.values()].find((each) => each?.includes('RectifiedGrid'));
  if (!text) return undefined;
  let root: XmlElement;
  try {
    root = parseXml(text);
  } catch {
    throw new DamageError(path, 'bad-structure', 'the GML that places it is not well-formed');
  }
  const [grid] = descendantsNamed(root, 'RectifiedGrid');
  if (!grid) return undefined;
  const [point] = descendantsNamed(grid, 'Point');
  const vectors = childrenNamed(grid, 'offsetVector');
  const position = point?.children.find(({ name }) => /^(pos|coord|coordinates)$/.test(name));
  const [origin, across, down] = [position, vectors[0], vectors[1]].map(pairOf);
  const atCentre = transformOf([origin[0], across[0], down[0], origin[1], across[1], down[1]]);
  if (!atCentre) return undefined;
  const transform = movedTransform(atCentre, -0.5, -0.5);

  const envelope = root.name === 'FeatureCollection' ? childrenNamed(root, 'boundedBy')[0]?.children[0] : undefined;
  const name =
    [point, envelope, grid, position, ...vectors].map((each) => each?.attributes.srsName).find(Boolean) ?? '';
  const isCode = FULL_NAME.test(name) || /^epsg:|\/epsg\.xml#\d+$/i.test(name);
  const crs = crsFromText(isCode ? name.replace(/^.*\.xml#/, 'EPSG:') : (dictionaryEntry(name, documents) ?? ''));
  if (name && !crs)
    notices.push(
      warning('unsupported-crs', `${path} names a CRS that it does not define, ${quoted(name)}. Give it a .prj file.`),
    );
  if (!crs || !followsCrsOrder(name, grid)) return { ...size, transform, crs };
  return { ...size, transform: await inCrsOrder(path, transform, crs, text, notices), crs };
}
