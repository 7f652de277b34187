// Landsat's metadata file, in any of its three forms: "KEY = value" lines, XML or JSON.
import { InputError } from '../../base/errors.js';
import { decodeText } from '../../formats/text.js';
import { badMetadata, parseMetadataXml } from './metadata-values.js';

/** Values by key, for each group by its name. A key can be in several groups, with different values. */
export type Mtl = Map<string, Map<string, string>>;

/** The outermost group: of Collection 2, and of all before. */
const ROOTS = ['LANDSAT_METADATA_FILE', 'L1_METADATA_FILE'];

type Entry = [group: string, key: string, value: string];

function notAnMtl(path: string): InputError {
  return new InputError(
    'not-a-product',
    `${path} is not Landsat's metadata: it has no group ${ROOTS[0]}. Check the path, or download the file again.`,
  );
}

function entriesOfText(path: string, text: string): Entry[] {
  const entries: Entry[] = [];
  const openGroups: string[] = [];
  for (const line of text.split(/[\r\n]+/)) {
    const equals = line.indexOf('=');
    // Blank lines, and the further lines of long lists, which hold nothing that is needed.
    if (equals < 0) continue;
    const key = line.slice(0, equals).trim();
    const written = line.slice(equals + 1).trim();
    const value = written.replace(/^"(.*)"$/, '$1');
    if (openGroups.length === 0 && !(key === 'GROUP' && ROOTS.includes(value))) throw notAnMtl(path);

    if (key === 'GROUP') openGroups.unshift(value);
    else if (key !== 'END_GROUP') entries.push([openGroups[0], key, value]);
    else if (openGroups[0] !== value) throw badMetadata(path, `its group ${openGroups[0]} has no end`);
    else openGroups.shift();
    if (openGroups.length === 0) return entries;
  }
  throw openGroups.length > 0 ? badMetadata(path, `it is cut short in the group ${openGroups[0]}`) : notAnMtl(path);
}

function entriesOfXml(path: string, text: string): Entry[] {
  const root = parseMetadataXml(path, text);
  if (!ROOTS.includes(root.name)) throw notAnMtl(path);
  return root.children.flatMap((group) =>
    group.children.map(({ name, text }): Entry => [group.name, name, text.trim()]),
  );
}

function membersOf(value: unknown): [string, unknown][] {
  return typeof value === 'object' && value !== null ? Object.entries(value) : [];
}

function entriesOfJson(path: string, text: string): Entry[] {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    throw badMetadata(path, 'it is cut short or is not JSON');
  }
  const root = membersOf(document).find(([name]) => ROOTS.includes(name));
  if (!root) throw notAnMtl(path);
  return membersOf(root[1]).flatMap(([group, members]) => {
    const plain = membersOf(members).filter(([, value]) => typeof value !== 'object');
    return plain.map(([key, value]): Entry => [group, key, String(value)]);
  });
}

function entriesOf(path: string, text: string): Entry[] {
  if (text.startsWith('<')) return entriesOfXml(path, text);
  return text.startsWith('{') ? entriesOfJson(path, text) : entriesOfText(path, text);
}

export function parseMtl(path: string, bytes: Uint8Array): Mtl {
  // Older files are padded with zeros.
  const [text] = decodeText(bytes).split('\0', 1);
  const mtl: Mtl = new Map();
  for (const [group, key, value] of entriesOf(path, text.trim())) {
    const values = mtl.get(group) ?? new Map<string, string>();
    mtl.set(group, values.set(key, value));
  }
  return mtl;
}
