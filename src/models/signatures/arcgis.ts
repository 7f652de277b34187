// The .gsg file of ArcGIS. Lines that start with "#" are comments, whose wording varies, and those with "/*" list the
// bands. The rest is a line of four counts, and for each class a line "ID CELLS NAME", its means, and numbered rows.

import { counted } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { matrixOf } from '../../math/matrix.js';
import { MAX_BANDS, MAX_CODE } from '../limits.js';
import type { GaussianModel } from '../model.js';
import { type Line, type SignatureText, type Word, wordsOf } from './signature-text.js';
import {
  bandLabels,
  distinctNames,
  type Signature,
  type SignatureFormat,
  type Signatures,
  withoutAccents,
} from './signatures.js';

const MAX_NAME_LENGTH = 31;
/** The two halves of a covariance may have been rounded apart. */
const ASYMMETRY_TOLERANCE = 1e-4;

function nextLine(file: SignatureText, lines: Iterator<Line>, what: string): Line {
  const next = lines.next();
  if (next.done) throw file.cutOff(what);
  return next.value;
}

/** The next `count` words, which must end with a line. */
function nextWords(file: SignatureText, lines: Iterator<Line>, count: number, what: string): Word[] {
  let words: Word[] = [];
  while (words.length < count) words = words.concat(wordsOf(nextLine(file, lines, what)));
  if (words.length > count) throw file.fault(words[0].line, `there should be ${counted(count, 'number')} for ${what}`);
  return words;
}

function readCovariance(file: SignatureText, lines: Iterator<Line>, bandCount: number, subject: string): number[][] {
  const rows = range(bandCount).map((band) => {
    const what = `covariance row ${band + 1} of ${subject}`;
    const [first, ...words] = nextWords(file, lines, bandCount + 1, what);
    if (Number(first.text) !== band + 1) throw file.fault(first.line, `${what} should start with ${band + 1}`);
    return { line: first.line, values: words.map((word) => file.number(word, `a covariance of ${subject}`)) };
  });
  const at = (row: number, column: number): number => rows[row].values[column];
  return matrixOf(bandCount, (row, column) => {
    const scale = Math.sqrt(Math.abs(at(row, row) * at(column, column)));
    if (Math.abs(at(row, column) - at(column, row)) > ASYMMETRY_TOLERANCE * scale) {
      const cause = `the covariance of ${subject} is not symmetric: layer ${column + 1} has ${at(row, column)} here, but ${at(column, row)} in its own row`;
      throw file.fault(rows[row].line, cause);
    }
    return at(Math.max(row, column), Math.min(row, column));
  });
}

function readClass(file: SignatureText, lines: Iterator<Line>, heading: Line, bandCount: number): Signature {
  const [id, cells, ...name] = wordsOf(heading);
  if (!cells) throw file.fault(heading.number, 'a class should start here, with its ID and its number of cells');
  const code = file.integer(id, 'the class ID', -MAX_CODE, MAX_CODE);
  const subject = `class ${code}`;
  return {
    line: heading.number,
    code,
    name: name.map(({ text }) => text).join(' '),
    pixelCount: file.integer(cells, `the number of cells of ${subject}`, 0),
    mean: nextWords(file, lines, bandCount, `the means of ${subject}`).map((word) =>
      file.number(word, `a mean of ${subject}`),
    ),
    covariance: readCovariance(file, lines, bandCount, subject),
  };
}

function readBands(file: SignatureText, bandCount: number): string[] | undefined {
  const listed = file.lines.flatMap(({ number, text }) => {
    const [, layer, name] = /^\/\*\s*(\d+)\s+(.+)/s.exec(text) ?? [];
    return name ? [{ number, layer: Number(layer), name }] : [];
  });
  if (listed.length === 0) return undefined;
  const names = range(bandCount).flatMap((band) => listed.find(({ layer }) => layer === band + 1)?.name ?? []);
  if (listed.length === bandCount && names.length === bandCount) return names;
  throw file.fault(listed[0].number, `the list of layers should number them from 1 to ${bandCount}`, 'Mend the list.');
}

export function readArcgis(file: SignatureText): Signatures {
  const lines = file.lines.filter(({ text }) => !/^(#|\/\*)/.test(text)).values();
  const [, classes, layers, parametric] = nextWords(file, lines, 4, 'the type and the counts of classes and layers');
  const classCount = file.integer(classes, 'the number of classes', 1);
  const bandCount = file.integer(layers, 'the number of layers', 1, MAX_BANDS);
  const comments = (pattern: RegExp): number => file.lines.filter(({ text }) => pattern.test(text)).length;
  if (
    file.integer(parametric, 'the number of parametric layers', 0, bandCount) < bandCount ||
    (comments(/^#\s*means/i) === classCount && comments(/^#\s*covariance/i) === 0)
  ) {
    throw file.fault(
      parametric.line,
      'the classes have means but no full covariances, which maximum likelihood needs',
      'Run Create Signatures again with "Compute covariance matrices" on.',
    );
  }

  const signatures: Signature[] = [];
  while (signatures.length < classCount) {
    const heading = nextLine(file, lines, `class ${signatures.length + 1} of ${classCount}`);
    signatures.push(readClass(file, lines, heading, bandCount));
  }
  const [surplus] = lines;
  if (surplus) {
    const cause = `there is more after the ${counted(classCount, 'class', 'classes')} that line ${classes.line} declares`;
    throw file.fault(surplus.number, cause, 'Mend the number of classes, or remove the rest.');
  }
  return { bands: readBands(file, bandCount), classes: signatures };
}

function columns(cells: readonly (string | number)[], width: number): string {
  return cells.map((cell) => ` ${String(cell).padStart(width)}`).join('');
}

export const arcgis: SignatureFormat = {
  program: 'ArcGIS',
  extension: '.gsg',

  adapt(model: GaussianModel): GaussianModel {
    const words = model.classes.map(({ code, name }) =>
      name === String(code) ? name : withoutAccents(name).replace(/[^a-z\d]/gi, '') || String(code),
    );
    const names = distinctNames(words, MAX_NAME_LENGTH);
    const classes = model.classes.map((each, index) => ({ ...each, name: names[index] }));
    return { ...model, bands: bandLabels(model.bands), classes };
  },

  format({ bands, classes }: GaussianModel): string {
    const width = 23;
    const numbers = (values: readonly number[]): string =>
      columns(
        values.map((value) => value.toExponential()),
        width,
      );
    const layers = bands.map((_, band) => band + 1);
    const classLines = classes.flatMap(({ code, name, pixelCount, mean, covariance }, index) => [
      `# ${(index === 0 ? '=' : '-').repeat(67)}`,
      '',
      '#  Class ID     Number of Cells    Class Name',
      `${columns([code, pixelCount], 12)}${name === String(code) ? '' : `          ${name}`}`,
      `# Layers${columns(layers, width)}`,
      '# Means',
      `        ${numbers(mean)}`,
      '# Covariance',
      ...covariance.map((row, band) => `${columns([band + 1], 4)}   ${numbers(row)}`),
    ]);
    const lines = [
      '# Signatures Produced by landsift',
      '',
      '#    Number of selected grids',
      `/*${columns([bands.length], 11)}`,
      '#    Layer-Number    Band-name',
      ...bands.map((name, band) => `/*${columns([band + 1], 11)}       ${name}`),
      '',
      '#  Type   Number of Classes   Number of Layers    Number of Parametric Layers',
      `    1${columns([classes.length, bands.length, bands.length], 17)}`,
      ...classLines,
    ];
    // ArcGIS runs on Windows.
    return `${lines.join('\r\n')}\r\n`;
  },
};
