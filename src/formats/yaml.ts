import { type Document, LineCounter, parseDocument } from 'yaml';
import { InputError } from '../base/errors.js';
import { readWholeFile } from './byte-source.js';
import { describeContent } from './signature.js';
import { decodeText } from './text.js';

export interface YamlFile {
  text: string;
  document: Document;
  /** From 1. */
  lineAt(offset: number): number;
}

export function readYaml(path: string, code: string): YamlFile {
  const bytes = readWholeFile(path);
  const text = decodeText(bytes).replace(/\r\n?/g, '\n');
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, logLevel: 'error' });
  const [error] = document.errors;
  const content = text.includes('\0') || error ? describeContent(bytes) : undefined;
  if (content) throw new InputError(code, `${path} is ${content}, and a YAML file is needed. Check the path.`);
  if (error)
    throw new InputError(
      code,
      `${path} is not valid YAML: ${error.message.split('\n')[0].replace(/:$/, '')}. Mend that line.`,
    );
  return { text, document, lineAt: (offset) => lineCounter.linePos(offset).line };
}
