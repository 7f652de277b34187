// The code page of a dBASE table's text.
import { isUtf8 } from 'node:buffer';
import { type Notify, note, warning } from '../base/errors.js';
import { counted, quoted } from '../base/wording.js';
import { decoderFor, decodeText, encodingGuessed, namedDecoder } from '../formats/text.js';

/** The language drivers of each code page. 87 is left out: it stands for whichever page the writer's Windows had. */
const LANGUAGE_DRIVERS: Record<string, number[]> = {
  437: [1, 9, 11, 13, 15, 17, 21, 24, 25, 27],
  620: [105],
  737: [106, 134],
  850: [2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55],
  852: [31, 34, 35, 64, 100, 135],
  857: [107, 136],
  860: [36],
  861: [103],
  863: [28, 108],
  865: [8, 23, 102],
  866: [38, 101],
  874: [80, 124],
  895: [104],
  932: [19, 123],
  936: [77, 122],
  949: [78, 121],
  950: [79, 120],
  1250: [200],
  1251: [201],
  1252: [3, 88, 89],
  1253: [203],
  1254: [202],
  1255: [125],
  1256: [126],
  1257: [204],
  10000: [4],
  10006: [152],
  10007: [150],
  10029: [151],
};

/** Many programs write the driver of one of these, whatever the text is in. */
const DEFAULT_PAGES = ['437', '850', '1252'];

export interface TextOptions {
  /** The text of the .cpg file. */
  codePage?: string;
  /** The user's choice, which wins. */
  encoding?: string;
  onNotice?: Notify;
}

const REMEDY = 'pass --encoding, or name its code page in a .cpg file beside it';

function pageOfDriver(driver: number): string | undefined {
  return Object.keys(LANGUAGE_DRIVERS).find((page) => LANGUAGE_DRIVERS[page].includes(driver));
}

/** The name of the encoding that the table declares and its texts bear out, if any. */
function declaredEncoding(
  path: string,
  driver: number,
  texts: readonly Uint8Array[],
  options: TextOptions,
): string | undefined {
  const { onNotice } = options;
  const codePage = options.codePage?.trim() ?? '';
  const named = codePage.replace(/^LDID\/(\d+)$/, (_, id: string) => pageOfDriver(Number(id)) ?? '');
  if (named !== '' && decoderFor(named)) return named;
  if (named !== '') {
    const problem = `The .cpg file beside ${path} names ${quoted(codePage.slice(0, 40))}, which is not a known code page`;
    onNotice?.(warning('unknown-code-page', `${problem}. If names look wrong, pass --encoding.`));
  }
  const page = pageOfDriver(driver);
  if (page === undefined || !DEFAULT_PAGES.includes(page) || !texts.every((text) => isUtf8(text))) return page;
  onNotice?.(note('encoding-guessed', `${path} names code page ${page}, but its text is UTF-8, and was read as that.`));
  return 'utf-8';
}

/** Decodes the texts of a table that are not plain ASCII. `driver` is the language driver in its header. */
export function decodeDbfTexts(
  path: string,
  driver: number,
  texts: readonly Uint8Array[],
  options: TextOptions,
): string[] {
  const { onNotice } = options;
  const given = options.encoding === undefined ? undefined : namedDecoder(options.encoding);
  if (texts.length === 0) return [];
  const encoding = options.encoding ?? declaredEncoding(path, driver, texts, options);
  if (encoding === undefined) {
    const guessed = texts.find((text) => !isUtf8(text));
    if (guessed) onNotice?.(encodingGuessed(path, decodeText(guessed), REMEDY));
    return texts.map((text) => decodeText(text));
  }
  const decode = given ?? namedDecoder(encoding);
  const decoded = texts.map((text) => decode(text));
  const broken = decoded.filter((text) => text.includes('\ufffd'));
  if (broken.length > 0) {
    const problem = `${path}: ${counted(broken.length, 'text')}, such as ${quoted(broken[0].trim())}, cannot be read whole as ${encoding}`;
    onNotice?.(warning('bad-encoding', `${problem}. If classes are among them, ${REMEDY}.`));
  }
  return decoded;
}
