import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { zipOf } from '../../src/formats/zip.js';
import { vectorInfo } from '../../src/vector/info.js';
import { scratchFolder } from '../support/tools.js';
import { readShapes } from '../support/vectors.js';

const at = scratchFolder();
const kml = (body) => `\n<?xml version="1.0"?><kml><Document><name>Survey</name>${body}</Document></kml>`;
const point = (text = '1,2,0') => `<Point><coordinates>${text}</coordinates></Point>`;
const mark = (inner, shape = point()) => `<Placemark>${inner}${shape}</Placemark>`;
const folder = (name, body) => `<Folder><name>${name}</name>${body}</Folder>`;
const ring = (text) => `<LinearRing><coordinates>${text}</coordinates></LinearRing>`;
const link = (address) => `<NetworkLink><Link><href>${address}</href></Link></NetworkLink>`;
const read = (body, options = {}) => readShapes(at('*.kml', kml(body)), options);

const STYLES = {
  name: (label) => mark(`<name>${label}</name>`),
  description: (label) =>
    mark(`<name>Untitled Placemark</name><description><![CDATA[<div>${label}</div>]]></description>`),
  folder: (label) => folder(label, mark('<name>Polígono sin título</name>')),
  cover: (label) =>
    mark(
      `<name>Point 1</name><description><![CDATA[cover: ${label}<br>]]></description>` +
        `<ExtendedData><Data name="cover"><value>${label}</value></Data></ExtendedData>`,
    ),
  TYPE: (label) =>
    mark(
      '<description><![CDATA[<table><tr><td>title</td></tr><tr><td><table><tr><td>FID</td><td>0</td></tr>' +
        `<tr bgcolor="#D4E4F3">\n<td>TYPE</td>\n<td>${label.replace('ê', '&ecirc;')}</td></tr></table></td></tr></table>]]></description>`,
    ),
};

test.each(Object.entries(STYLES))('finds the class in %s', async (field, style) => {
  const path = at('*.kml', kml(folder('My Places', style('forêt') + style('water'))));
  expect((await readShapes(path)).columns[field]).toEqual(['forêt', 'water']);
  expect((await vectorInfo(path)).layers[0].classField).toBe(field);
});

const SHAPES = `<MultiGeometry>${point(' 5 , 6 ')}<MultiGeometry><Polygon>
  <outerBoundaryIs>${ring('0, 0, 0 9,0,0, 9,9\n0,0')}</outerBoundaryIs>
  <innerBoundaryIs>${ring('5,1 6,1 6,2')}${ring('7,1 8,1 8,2')}</innerBoundaryIs>
  </Polygon><LineString><coordinates>0,0 1,1</coordinates></LineString></MultiGeometry></MultiGeometry>`;

test('takes nested geometries apart, however their tuples are spaced', async () => {
  const { points, polygons, hasLines } = (await read(mark('', SHAPES))).features[0].geometry;
  expect({ points, hasLines }).toEqual({ points: [[5, 6]], hasLines: true });
  expect(polygons.map((rings) => rings.map((each) => each.join(' ')))).toEqual([
    ['0,0 9,0 9,9 0,0', '5,1 6,1 6,2', '7,1 8,1 8,2'],
  ]);
});

test.each(['1,2,0,9,2,0,9,9,0,1,9,0,1,5,0,1,2,0', '1,2,9,2,9,9,1,9,1,5,1,2'])(
  'splits the tuples of %s',
  async (text) => {
    const { features } = await read(mark('', `<Polygon><outerBoundaryIs>${ring(text)}</outerBoundaryIs></Polygon>`));
    expect(features[0].geometry.polygons[0][0].join(' ')).toBe('1,2 9,2 9,9 1,9 1,5 1,2');
  },
);

test('--layer picks a folder, with the folders in it', async () => {
  const body = folder('train', folder('a', mark('')) + folder('b', mark(''))) + folder('test', folder('a', mark('')));
  expect(await read(body)).toMatchObject({
    columns: { parent_folder: ['train', 'train', 'test'] },
    codes: ['kml-folders'],
  });
  expect(await read(body, { layer: 'train' })).toMatchObject({ columns: { folder: ['a', 'b'] }, codes: [] });
  await expect(read(body, { layer: 'c' })).rejects.toThrow(/one of: train, a, b, test/);
});

test('decodes the encoding that is declared', async () => {
  const text = `<?xml version="1.0" encoding="windows-1251"?><kml>${mark('<name>\xeb\xe5\xf1</name>')}</kml>`;
  expect((await readShapes(at('*.kml', Buffer.from(text, 'latin1')))).columns.name).toEqual(['лес']);
});

test('follows links within a KMZ, and tells of all else', async () => {
  const files = {
    'stray.kml': kml(mark('')),
    'doc.kml': kml(link('layers/a.kml') + link('elsewhere.kml')),
    'layers/a.kml': kml(mark('<name>a</name>') + link('../doc.kml')),
  };
  const zip = zipOf(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])));
  expect(await readShapes(at('*.kmz', zip))).toMatchObject({
    columns: { name: ['a'] },
    codes: ['kml-unlinked', 'kml-links'],
  });
  await expect(read(link('elsewhere.kml'))).rejects.toThrow(/network link/);
});

test.each(['15,5,45,5', '15.5 45.5', '15.5,north', '15.5,'])('refuses the coordinates %j', async (text) => {
  await expect(read(mark('', point(text)))).rejects.toThrow(/placemark 1/);
});

test('a cut file is refused, and a changed one gives a layer or an InputError', async () => {
  const original = Buffer.from(kml(folder('a', mark('', SHAPES) + STYLES.TYPE('b') + STYLES.cover('c'))));
  const place = fc.nat(original.length - 1);
  const property = fc.asyncProperty(place, fc.nat(127), async (offset, value) => {
    await expect(readShapes(at('cut.kml', original.subarray(0, offset)))).rejects.toBeInstanceOf(InputError);
    const outcome = await readShapes(at('changed.kml', original.with(offset, value))).catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
    else expect(outcome.features).toHaveLength(3);
  });
  await fc.assert(property, { numRuns: 200 });
});
