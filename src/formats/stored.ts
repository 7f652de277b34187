// What landsift stores as JSON has the name of its format and a version, which is checked when it is opened.
import * as z from 'zod/mini';
import { InputError } from '../base/errors.js';
import { WHOLE_FILE_LIMIT_BYTES } from './byte-source.js';
import { type JsonOptions, readJson } from './json.js';

export interface StoredFormat {
  name: string;
  /** The one that is written, and the newest that is read. */
  version: number;
  /** For the errors' codes, such as "bad-model". */
  noun: string;
  /** Such as "a landsift model". */
  title: string;
  /** For a file of another kind. */
  remedy: string;
}

const COMMA = 0x2c;
const SPACE = 0x20;

const envelopeSchema = z.object({ format: z.string(), version: z.int().check(z.gte(1)) });

export function readStored(
  path: string,
  { name, version, noun, title, remedy }: StoredFormat,
  options?: JsonOptions,
): unknown {
  const content = readJson(path, `bad-${noun}`, title, remedy, options);
  const { data: envelope } = envelopeSchema.safeParse(content);
  if (envelope?.format !== name) {
    const found = envelope ? `its format is ${JSON.stringify(envelope.format)}` : 'it lacks "format" or "version"';
    throw new InputError(`bad-${noun}`, `${path} is not ${title}: ${found}. ${remedy}`);
  }
  if (envelope.version <= version) return content;
  throw new InputError(
    `newer-${noun}`,
    `${path} has format version ${envelope.version}, and this landsift reads up to version ${version}. Upgrade landsift.`,
  );
}

/** Puts a space after each comma. `replaceAll` and `split` make a string for each number, and take twice as long. */
function withSpaces(row: string): string {
  const bytes = Buffer.from(row);
  const spaced = Buffer.allocUnsafe(2 * bytes.length);
  let length = 0;
  for (let i = 0; i < bytes.length; i++) {
    spaced[length++] = bytes[i];
    if (bytes[i] === COMMA) spaced[length++] = SPACE;
  }
  return spaced.toString('utf8', 0, length);
}

/** JSON with each row of numbers on one line. It is made in pieces, as joining at every depth would copy it as often. */
function addPieces(value: unknown, indent: string, pieces: string[]): void {
  const isList = Array.isArray(value);
  if (typeof value !== 'object' || value === null) {
    pieces.push(JSON.stringify(value));
  } else if (isList && value.some((item) => typeof item === 'number')) {
    pieces.push(withSpaces(JSON.stringify(value)));
  } else {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    const [open, close] = isList ? '[]' : '{}';
    const inner = `${indent}  `;
    pieces.push(open);
    for (const [index, [key, item]] of entries.entries()) {
      pieces.push(`${index > 0 ? ',' : ''}\n${inner}${isList ? '' : `${JSON.stringify(key)}: `}`);
      addPieces(item, inner, pieces);
    }
    pieces.push(entries.length > 0 ? `\n${indent}${close}` : close);
  }
}

export function formatStored({ name, version, noun }: StoredFormat, content: object): string {
  try {
    const pieces: string[] = [];
    addPieces({ format: name, version, ...content }, '', pieces);
    pieces.push('\n');
    const text = pieces.join('');
    if (text.length <= WHOLE_FILE_LIMIT_BYTES) return text;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw new InputError(
    'too-large',
    `The ${noun} is over 500 MB, the limit of its file. Learn from fewer samples, or grow fewer or smaller trees.`,
  );
}
