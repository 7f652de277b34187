// What landsift stores as JSON has the name of its format and a version, which is checked when it is opened.
import * as z from 'zod/mini';
import { InputError } from '../base/errors.js';
import { WHOLE_FILE_LIMIT_BYTES } from './byte-source.js';
import { readJson } from './json.js';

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

const envelopeSchema = z.object({ format: z.string(), version: z.int().check(z.gte(1)) });

export function readStored(
  path: string,
  { name, version, noun, title, remedy }: StoredFormat,
  bytes?: Buffer,
): unknown {
  const content = readJson(path, `bad-${noun}`, title, remedy, bytes);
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

/** JSON with each row of numbers on one line. */
function formatValue(value: unknown, indent: string): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  // On a forest's rows, `replaceAll` takes four times as long, and twice the memory.
  if (isList && value.some((item) => typeof item === 'number')) return JSON.stringify(value).split(',').join(', ');
  const inner = `${indent}  `;
  const lines = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => `${inner}${isList ? '' : `${JSON.stringify(key)}: `}${formatValue(item, inner)}`);
  const [open, close] = isList ? '[]' : '{}';
  return lines.length > 0 ? `${open}\n${lines.join(',\n')}\n${indent}${close}` : open + close;
}

export function formatStored({ name, version, noun }: StoredFormat, content: object): string {
  try {
    const text = `${formatValue({ format: name, version, ...content }, '')}\n`;
    if (text.length <= WHOLE_FILE_LIMIT_BYTES) return text;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw new InputError(
    'too-large',
    `The ${noun} is over 500 MB, the limit of its file. Learn from fewer samples, or grow fewer or smaller trees.`,
  );
}
