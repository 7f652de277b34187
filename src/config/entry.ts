// A place in a config, which knows its line. A getter that finds a fault notes it and gives undefined, so that all of a
// config's faults are told at once.

import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { isAlias, isMap, isNode, isScalar, isSeq } from 'yaml';
import { InputError } from '../base/errors.js';
import { nearestName } from '../base/names.js';
import type { NumberRule } from '../base/number-rule.js';
import { isUrl, shownPath } from '../base/url.js';
import { counted, listed, quoted } from '../base/wording.js';
import { fileOf, withFileOf } from '../formats/variable-path.js';
import { readYaml, type YamlFile } from '../formats/yaml.js';

const MOST_FAULTS_TOLD = 10;
/** Merge keys can refer to their own block. */
const DEEPEST_MERGE = 8;

const ANY_NUMBER: NumberRule = { wording: 'a number', accepts: () => true };

interface Source extends YamlFile {
  path: string;
  faults: { line: number; text: string }[];
}

export function suggestion(choices: readonly string[], given: string): string {
  const nearest = nearestName(choices, given);
  return `${nearest ? `Did you mean ${nearest}? ` : ''}The choices are: ${listed(choices, 40) || 'none'}.`;
}

export class Entry {
  /** Such as "features[1].files". */
  readonly name: string;
  private readonly source: Source;
  private readonly node: unknown;
  private readonly line: number;

  private constructor(source: Source, name: string, node: unknown, line: number) {
    this.source = source;
    this.name = name;
    this.node = isAlias(node) ? node.resolve(source.document) : node;
    this.line = line;
    if (isAlias(node) && !this.node) this.fault(`refers to *${node.source}, which no anchor above defines.`);
  }

  static read(path: string): Entry {
    const file = readYaml(path, 'bad-config');
    return new Entry({ ...file, path, faults: [] }, '', file.document.contents, 1);
  }

  /** For messages that are given later. */
  get place(): string {
    return `${this.source.path}, line ${this.line}`;
  }

  /** Python's None counts as absent too. */
  get isGiven(): boolean {
    const { node } = this;
    return isScalar(node) ? node.value !== null && !/^none$/i.test(String(node.value)) : Boolean(node);
  }

  get isBlock(): boolean {
    return isMap(this.node);
  }

  get isList(): boolean {
    return isSeq(this.node);
  }

  fault(problem: string): undefined {
    const text = `${this.name || 'the config'} ${problem}`;
    if (!this.source.faults.some((other) => other.text === text)) this.source.faults.push({ line: this.line, text });
    return undefined;
  }

  throwFaults(): void {
    const { path, faults } = this.source;
    const lines = faults.toSorted((a, b) => a.line - b.line).map(({ line, text }) => `${path}, line ${line}: ${text}`);
    const hidden = lines.splice(MOST_FAULTS_TOLD);
    if (hidden.length > 0) lines.push(`There are ${counted(hidden.length, 'more fault')}.`);
    if (lines.length > 0) throw new InputError('bad-config', lines.join('\n'));
  }

  required(purpose: string): this {
    if (!this.isGiven) this.fault(`is missing. Give ${purpose}.`);
    return this;
  }

  /** A block's entries by key, whatever the keys. */
  entries(depth = 0): Map<string, Entry> {
    if (!isMap(this.node)) {
      if (this.isGiven) this.fault('should be a block of "key: value" lines. Check the colons and the indentation.');
      return new Map();
    }
    const own = this.node.items.map(({ key, value }): [string, Entry] => {
      const word = String(isScalar(key) ? key.value : key).trim();
      return [word, new Entry(this.source, this.childName(word), value, this.lineOf(key))];
    });
    const merges =
      depth < DEEPEST_MERGE ? own.flatMap(([key, entry]) => (key === '<<' ? entry.list().reverse() : [])) : [];
    return new Map([
      ...merges.flatMap((entry) => [...entry.entries(depth + 1)]),
      ...own.filter(([key]) => key !== '<<'),
    ]);
  }

  /** An entry for each of the keys, given or not. Any other key is a fault. */
  block<Key extends string>(...keys: Key[]): Record<Key, Entry> {
    const found = this.entries();
    for (const [key, entry] of found)
      if (!keys.some((known) => known === key)) entry.fault(`is not a known key. ${suggestion(keys, key)}`);
    const entryOf = (key: Key): Entry =>
      found.get(key) ?? new Entry(this.source, this.childName(key), undefined, this.line);
    return Object.fromEntries(keys.map((key) => [key, entryOf(key)])) as Record<Key, Entry>;
  }

  /** A lone value counts as a list of one. */
  list(): Entry[] {
    if (!isSeq(this.node)) return this.isGiven ? [this] : [];
    return this.node.items.map(
      (item, index) => new Entry(this.source, `${this.name}[${index + 1}]`, item, this.lineOf(item)),
    );
  }

  /** As it is spelt, so that 007 stays 007. A value that starts with $NAME has its variables filled in. */
  text(): string | undefined {
    const { node } = this;
    if (!isScalar(node)) return node ? this.fault('should be one value, not a list or a block.') : undefined;
    if (!this.isGiven) return undefined;
    const text = (node.source ?? String(node.value)).trim();
    if (!text.startsWith('$')) return text;
    return text.replace(/\$\{(\w+)\}|\$([A-Za-z_]\w*)/g, (whole, braced?: string, bare?: string) => {
      const value = process.env[braced ?? bare ?? ''];
      return value || (this.fault(`uses ${whole}, which is not set. Set it in the environment.`) ?? whole);
    });
  }

  texts(): string[] {
    return this.list().flatMap((item) => item.text() ?? []);
  }

  number(rule = ANY_NUMBER): number | undefined {
    const text = this.text();
    if (text === undefined) return undefined;
    const value = text === '' ? Number.NaN : Number(text.replace(/(?<=\d)_(?=\d)/g, ''));
    return Number.isFinite(value) && rule.accepts(value)
      ? value
      : this.fault(`is ${quoted(text)}. Give ${rule.wording}.`);
  }

  boolean(): boolean | undefined {
    const text = this.text();
    if (text === undefined) return undefined;
    if (/^(true|yes|on|1)$/i.test(text)) return true;
    return /^(false|no|off|0)$/i.test(text) ? false : this.fault(`is ${quoted(text)}. Give true or false.`);
  }

  word<Word extends string>(
    choices: readonly Word[],
    otherSpellings: Readonly<Record<string, Word>> = {},
  ): Word | undefined {
    const text = this.text();
    if (text === undefined) return undefined;
    const spelling = text.toLowerCase();
    const word = Object.hasOwn(otherSpellings, spelling)
      ? otherSpellings[spelling]
      : choices.find((each) => each === spelling);
    return word ?? this.fault(`is ${quoted(text)}, which is not known. ${suggestion(choices, text)}`);
  }

  /** A relative path is looked for from the working folder, then from the config's, then from any `others`. */
  find(path: string, ...others: string[]): string | undefined {
    const folders = isAbsolute(fileOf(path)) ? [] : [dirname(this.source.path), ...others];
    const moved = folders.map((folder) => withFileOf(path, (file) => join(folder, file)));
    return [path, ...moved].find((candidate) => existsSync(fileOf(candidate)));
  }

  /** The path of a file or folder that must exist. */
  input(): string | undefined {
    const path = this.text();
    if (path === undefined) return undefined;
    if (isUrl(path))
      return this.fault(`is ${shownPath(path)}, but only rasters are read from URLs. Download it, and give its path.`);
    const where = isAbsolute(path) ? '' : " in the working folder or in the config's";
    return this.find(path) ?? this.fault(`is ${path}, which does not exist${where}. Check the path.`);
  }

  /** As `input`, or a URL. */
  raster(): string | undefined {
    const path = this.text();
    return path !== undefined && isUrl(fileOf(path)) ? path : this.input();
  }

  private childName(key: string): string {
    return this.name ? `${this.name}.${key}` : key;
  }

  private lineOf(node: unknown): number {
    return isNode(node) && node.range ? this.source.lineAt(node.range[0]) : this.line;
  }
}
