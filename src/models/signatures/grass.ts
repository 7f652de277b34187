// The signature file of i.gensig and i.cluster. docs/rasters/signatures.md shows its layout.
//   GRASS 7 and earlier: a title, then the classes.
//   Version 1: the version in front, and the bands' labels after the title.
//   Version 2: a 0 or 1 after the labels, which says whether each class has its code after its pixel count.
import { InputError } from '../../base/errors.js';
import { counted, quoted } from '../../base/wording.js';
import { matrixOf } from '../../math/matrix.js';
import { rgbOf } from '../colors.js';
import { MAX_BANDS, MAX_CODE } from '../limits.js';
import type { GaussianModel } from '../model.js';
import { type Line, type SignatureText, type Word, wordsOf } from './signature-text.js';
import { bandLabels, type Signature, type SignatureFormat, type Signatures } from './signatures.js';

const NEWEST_VERSION = 2;
const MAX_CLASSES = 255;
const MAX_NAME_BYTES = 99;
const COLOR_LENGTH = 3;

/** A line that starts with "#", and the lines up to the next. */
interface Section {
  heading: Line;
  body: Line[];
}

function sectionsOf(lines: readonly Line[]): Section[] {
  const sections: Section[] = [];
  for (const line of lines) {
    if (line.text.startsWith('#')) sections.push({ heading: line, body: [] });
    else sections.at(-1)?.body.push(line);
  }
  return sections;
}

const triangle = (size: number): number => (size * (size + 1)) / 2;

/** The numbers of a class without a colour. */
function classLength(bandCount: number, hasCodes: boolean): number {
  return (hasCodes ? 2 : 1) + bandCount + triangle(bandCount);
}

/** A file without labels has as many bands as means on a line, or more if that line wraps. */
function inferBandCount({ body }: Section): number {
  const length = body.flatMap(wordsOf).length;
  const onOneLine = body.length > 1 ? wordsOf(body[1]).length : 1;
  for (let count = onOneLine; count <= MAX_BANDS && classLength(count, false) <= length; count++) {
    if ([0, COLOR_LENGTH].includes(length - classLength(count, false))) return count;
  }
  return onOneLine;
}

function readColor(file: SignatureText, words: readonly Word[], what: string): string | undefined {
  if (words.length === 0) return undefined;
  const levels = words.map((word) => file.number(word, what));
  if (!levels.every((level) => level >= 0 && level <= 1))
    throw file.fault(words[0].line, `${what} is not three numbers from 0 to 1`);
  return `#${Buffer.from(levels.map((level) => Math.round(255 * level))).toString('hex')}`;
}

function readClass(
  file: SignatureText,
  { heading, body }: Section,
  position: number,
  { bandCount, hasCodes }: { bandCount: number; hasCodes: boolean },
): Signature {
  const name = heading.text.slice(1).trim();
  const subject = `class ${name ? quoted(name.slice(0, 100)) : position}`;
  const words = body.flatMap(wordsOf);
  const length = classLength(bandCount, hasCodes);
  const end = (body.at(-1) ?? heading).number;
  if (words.length < length && end === file.lastLine) throw file.cutOff(`${subject} is complete`);
  if (words.length !== length && words.length !== length + COLOR_LENGTH) {
    throw file.fault(
      heading.number,
      `${subject} has ${counted(words.length, 'number')}, but with ${counted(bandCount, 'band')} it needs ${length}, or ${length + COLOR_LENGTH} with a colour`,
      'Mend the class, or make the file again.',
    );
  }
  const take = (count: number, what: string): number[] =>
    words.splice(0, count).map((word) => file.number(word, `${what} of ${subject}`));
  const [countWord, codeWord] = words.splice(0, hasCodes ? 2 : 1);
  const pixelCount = file.integer(countWord, `the pixel count of ${subject}`, 0);
  const code = hasCodes ? file.integer(codeWord, `the value of ${subject}`, -MAX_CODE, MAX_CODE) : position;
  const mean = take(bandCount, 'a mean');
  const lower = take(triangle(bandCount), 'a covariance');
  const covariance = matrixOf(
    bandCount,
    (row, column) => lower[triangle(Math.max(row, column)) + Math.min(row, column)],
  );
  const color = readColor(file, words, `the colour of ${subject}`);
  return { line: heading.number, code, name, color, pixelCount, mean, covariance };
}

/** The labels and the mark for codes, which follow the title. */
function readHeader(file: SignatureText, { heading, body }: Section): { bands: string[]; hasCodes: boolean } {
  const [first] = file.lines;
  const version = file.integer(wordsOf(first)[0], 'the version', 1);
  if (version > NEWEST_VERSION) {
    throw new InputError(
      'newer-model',
      `${file.path} is a GRASS signature file of version ${version}, and this landsift reads up to version ${NEWEST_VERSION}. Upgrade landsift.`,
    );
  }
  const words = body.flatMap(wordsOf);
  const mark = version === 2 ? words.pop() : undefined;
  if (words.length === 0 || words.length > MAX_BANDS) {
    const needs = `1 to ${MAX_BANDS} band labels${version === 2 ? ', and then by 0 or 1' : ''}`;
    throw file.fault(heading.number, `the title should be followed by ${needs}`);
  }
  const hasCodes = mark !== undefined && file.integer(mark, 'the mark for class values', 0, 1) === 1;
  return { bands: words.map(({ text }) => text), hasCodes };
}

export function readGrass(file: SignatureText): Signatures {
  const [title, ...sections] = sectionsOf(file.lines);
  if (sections.length === 0) throw file.cutOff('its first class');
  const { bands, hasCodes = false } = title.heading === file.lines[0] ? { bands: undefined } : readHeader(file, title);
  if (!bands && title.body.length > 0) {
    throw file.fault(
      title.body[0].number,
      'a class should start here, with "#"',
      'Check that no first line is missing.',
    );
  }
  const layout = { bandCount: bands?.length ?? inferBandCount(sections[0]), hasCodes };
  return { bands, classes: sections.map((section, index) => readClass(file, section, index + 1, layout)) };
}

function shortName(name: string): string {
  const line = name.replace(/[\p{Cc}\u2028\u2029]/gu, ' ').trim();
  const { read } = new TextEncoder().encodeInto(line, new Uint8Array(MAX_NAME_BYTES));
  return line.slice(0, read).trim();
}

/** Written as version 1, which every GRASS 8 reads. */
export const grass: SignatureFormat = {
  program: 'GRASS',
  extension: '.sig',

  adapt(model: GaussianModel): GaussianModel {
    if (model.classes.length > MAX_CLASSES) {
      throw new InputError(
        'too-many-classes',
        `The model has ${counted(model.classes.length, 'class', 'classes')}, and GRASS takes ${MAX_CLASSES}. Train one with fewer.`,
      );
    }
    const classes = model.classes.map((each, index) => ({ ...each, code: index + 1, name: shortName(each.name) }));
    return { ...model, bands: bandLabels(model.bands), classes };
  },

  format({ bands, classes }: GaussianModel): string {
    const classLines = classes.flatMap(({ name, pixelCount, mean, covariance, color }) => [
      `#${name}`,
      pixelCount,
      mean.join(' '),
      ...covariance.map((row, band) => row.slice(0, band + 1).join(' ')),
      rgbOf(color)
        .map((level) => (level / 255).toFixed(6))
        .join(' '),
    ]);
    return `${['1', '#Exported by landsift', bands.join(' '), ...classLines].join('\n')}\n`;
  },
};
