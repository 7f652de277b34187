import { InputError, messageOf, type Notify } from '../base/errors.js';
import { readWholeFile } from './byte-source.js';
import { describeContent } from './signature.js';
import { decodeText, encodingGuessed } from './text.js';

export interface JsonOptions {
  /** The file's content, if it has been read. */
  bytes?: Buffer;
  onNotice?: Notify;
}

/** Reads a JSON file. `expected` says what it should be, such as "a landsift model". */
export function readJson(
  path: string,
  code: string,
  expected: string,
  remedy = 'Check the path.',
  { bytes = readWholeFile(path), onNotice }: JsonOptions = {},
): unknown {
  const text = decodeText(bytes, (guess) => onNotice?.(encodingGuessed(path, guess, 'save the file as UTF-8')));
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!text.trimStart().startsWith('{')) {
      const found = text.trim() === '' ? 'empty' : (describeContent(bytes) ?? 'not JSON');
      throw new InputError(code, `${path} is ${found}, and ${expected} is needed. ${remedy}`);
    }
    const cause = messageOf(error).replace(/ in JSON at position (\d+).*/s, (_, position: string) => {
      return ` on line ${text.slice(0, Number(position)).split('\n').length}`;
    });
    throw new InputError(code, `${path} is not valid JSON: ${cause.replace(/\s+/g, ' ')}. Mend it, or make it again.`);
  }
}
