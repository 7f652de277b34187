// KML and KMZ. All placemarks make one layer, whatever their folders, as the folders often are the classes.
import { posix } from 'node:path';
import { InputError, messageOf, type Notify, note, warning } from '../base/errors.js';
import { counted, listed, quoted } from '../base/wording.js';
import { CONTENT, describeContent } from '../formats/signature.js';
import { decoderFor, decodeText, encodingGuessed } from '../formats/text.js';
import { childrenNamed, descendantsNamed, parseXml, type XmlElement } from '../formats/xml-tree.js';
import type { FieldValue, Layer } from './features.js';
import { childText, type Placemark, readPlacemark } from './kml-placemark.js';
import { type FileStore, type StoredLayer, stemOf } from './vector-file.js';
import { openZipStore, type ZipStore } from './zip-store.js';

interface FiledPlacemark extends Placemark {
  /** The names of the folders that it lies in, from the outermost. */
  folders: string[];
}

/** The fields that every placemark has besides its data. */
const OWN_FIELDS: Record<string, (placemark: FiledPlacemark) => string | undefined> = {
  name: ({ name }) => name,
  description: ({ description }) => description,
  folder: ({ folders }) => folders.at(-1),
  parent_folder: ({ folders }) => folders.at(-2),
};

function parseKml(path: string, bytes: Buffer, notify?: Notify): XmlElement {
  const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  // A file whose start reads as ASCII is not in UTF-16, whatever it says.
  const decode = declared === undefined || /^utf/i.test(declared) ? undefined : decoderFor(declared);
  const text =
    decode?.(bytes) ?? decodeText(bytes, (guess) => notify?.(encodingGuessed(path, guess, 'save the file as UTF-8')));
  let root: XmlElement;
  try {
    root = parseXml(text.trim());
  } catch (error) {
    const cause = messageOf(error).replace(/^(\d+):\d+:/, 'on line $1,');
    throw new InputError('bad-vector', `${path} is damaged, cut short or not KML: ${cause} Export it again.`);
  }
  if (['kml', 'Document', 'Folder', 'Placemark'].includes(root.name)) return root;
  throw new InputError('bad-vector', `${path} is not KML: it starts with <${root.name}>. Check the path.`);
}

class KmlReader {
  readonly placemarks: FiledPlacemark[] = [];
  /** The addresses of the network links that were not followed. */
  readonly links: string[] = [];
  readonly filesRead = new Set<string>();
  private readonly archive?: ZipStore;
  private readonly notify?: Notify;

  constructor(archive?: ZipStore, notify?: Notify) {
    this.archive = archive;
    this.notify = notify;
  }

  async readFile(path: string, bytes: Buffer, folders: string[] = []): Promise<void> {
    const isLinked = this.filesRead.size > 0;
    this.filesRead.add(path);
    const root = parseKml(path, bytes, this.notify);
    const numbers = descendantsNamed(root, 'SimpleField').filter(({ attributes }) =>
      /^(xsd:)?(u?int|u?short|float|double)$/.test(attributes.type ?? ''),
    );
    const numberFields = new Set(numbers.map(({ attributes }) => attributes.name));
    // In KML 2.1 a schema could give placemarks another tag.
    const schemas = descendantsNamed(root, 'Schema').filter(({ attributes }) => attributes.parent === 'Placemark');
    const placemarkTags = ['Placemark', ...schemas.map(({ attributes }) => attributes.name)];

    const visit = async (element: XmlElement, within: string[], isTitle: boolean): Promise<void> => {
      if (placemarkTags.includes(element.name)) return this.add(path, element, numberFields, within);
      if (element.name === 'NetworkLink') return this.follow(path, element, within);
      if (!['kml', 'Document', 'Folder'].includes(element.name)) return;
      const name = isTitle && element.name !== 'Folder' ? '' : childText(element, 'name');
      const inner = name === '' ? within : [...within, name];
      for (const child of element.children) await visit(child, inner, isTitle && element.name === 'kml');
    };
    // The outermost document's name is the file's title, and no folder.
    await visit(root, folders, !isLinked);
  }

  private add(path: string, element: XmlElement, numberFields: ReadonlySet<string>, folders: string[]): void {
    try {
      this.placemarks.push({ ...readPlacemark(element, numberFields), folders });
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      const place = `${path}, placemark ${this.placemarks.length + 1}`;
      throw new InputError('bad-vector', `${place}: ${error.message}. Mend its coordinates, or export it again.`);
    }
  }

  /** Only links to other files of the same KMZ are followed. GDAL writes one for each layer. */
  private async follow(path: string, element: XmlElement, folders: string[]): Promise<void> {
    const [link] = [...childrenNamed(element, 'Link'), ...childrenNamed(element, 'Url')];
    const address = link ? childText(link, 'href') : '';
    const wanted = posix.join(posix.dirname(path), address);
    const target = this.archive?.paths.find((each) => posix.normalize(each) === wanted && /\.kml$/i.test(each));
    if (!this.archive || !target) this.links.push(address);
    else if (!this.filesRead.has(target)) await this.readFile(target, await this.archive.read(target), folders);
  }
}

async function readKmz(path: string, notify?: Notify): Promise<KmlReader> {
  const archive = await openZipStore(path);
  const files = archive.paths.filter((each) => /\.kml$/i.test(each));
  const main = files.find((each) => each.toLowerCase() === `${path}/doc.kml`.toLowerCase()) ?? files[0];
  if (!main) throw new InputError('bad-vector', `${path} holds no KML file. Export it again.`);
  const reader = new KmlReader(archive, notify);
  await reader.readFile(main, await archive.read(main));
  const others = files.filter((each) => !reader.filesRead.has(each));
  if (others.length > 0)
    notify?.(warning('kml-unlinked', `Left out ${listed(others, 5)}, to which ${main} has no link.`));
  return reader;
}

function layerOf(path: string, placemarks: readonly FiledPlacemark[]): Layer {
  const readers = new Map<string, (placemark: FiledPlacemark) => FieldValue | undefined>();
  for (const { data } of placemarks) for (const name of data.keys()) readers.set(name, (each) => each.data.get(name));
  const taken = [...readers.keys()].map((name) => name.toLowerCase());
  for (const [name, read] of Object.entries(OWN_FIELDS))
    if (placemarks.some(read)) readers.set(taken.includes(name) ? `kml_${name}` : name, read);
  const columns = [...readers.values()];
  return {
    path,
    crs: { epsg: 4326 },
    fields: [...readers.keys()],
    features: placemarks.map((placemark) => ({
      geometry: placemark.geometry,
      values: columns.map((read) => (read(placemark) === '' ? null : (read(placemark) ?? null))),
    })),
  };
}

export async function openKml(path: string, store: FileStore, notify?: Notify): Promise<StoredLayer> {
  const bytes = await store.read(path);
  // Either kind is often saved under the other's extension.
  const isZipped = describeContent(bytes) === CONTENT.zip;
  const reader = isZipped ? await readKmz(path, notify) : new KmlReader(undefined, notify);
  if (!isZipped) await reader.readFile(path, bytes);

  const { placemarks, links } = reader;
  if (links.length > 0) {
    const problem = `${path} has ${counted(links.length, 'network link')}, such as ${quoted(links[0])}, and those are not followed`;
    const message = `${problem}. Export the linked shapes themselves.`;
    if (placemarks.length === 0) throw new InputError('no-labels', message);
    notify?.(warning('kml-links', message));
  }
  const format = isZipped ? 'KMZ' : 'KML';
  const folders = [...new Set(placemarks.flatMap((placemark) => placemark.folders))];
  const parts = folders.map((name): StoredLayer => {
    const isInside = (placemark: FiledPlacemark): boolean => placemark.folders.includes(name);
    return { name, format, read: async () => layerOf(path, placemarks.filter(isInside)) };
  });
  const readWhole = async (): Promise<Layer> => {
    const innermost = [...new Set(placemarks.flatMap((placemark) => placemark.folders.at(-1) ?? []))];
    if (innermost.length > 1)
      notify?.(note('kml-folders', `${path}: read all its folders (${listed(innermost, 5)}). --layer picks one.`));
    return layerOf(path, placemarks);
  };
  return { name: stemOf(path), format, read: readWhole, parts };
}
