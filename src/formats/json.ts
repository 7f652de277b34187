import type { core } from 'zod/mini';
import { InputError, messageOf } from '../base/errors.js';
import { readWholeFile } from './byte-source.js';
import { describeContent } from './signature.js';
import { decodeText } from './text.js';

/** Reads a JSON file. `expected` says what it should be, such as "a landsift model". */
export function readJson(path: string, code: string, expected: string, remedy = 'Check the path.'): unknown {
  const bytes = readWholeFile(path);
  const text = decodeText(bytes);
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

/** "classes[2].mean should be an array", from a schema's first complaint. */
export function describeIssue({ issues: [issue] }: core.$ZodError): string {
  const place = issue.path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  const subject = place.replace(/^\./, '') || 'the top level';
  if (issue.message !== 'Invalid input') return `${subject} ${issue.message}`;
  return `${subject} ${issue.code === 'invalid_type' ? `should be of type ${issue.expected}` : 'has a value that is not allowed'}`;
}
