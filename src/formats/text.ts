import { createRequire } from 'node:module';
import { InputError, type Notice, warning } from '../base/errors.js';
import { quoted } from '../base/wording.js';

// Node.js 20 decodes "windows-1252" as Latin-1, which lacks these: the characters of bytes 0x80 to 0x9f.
const WINDOWS_1252_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function decodeWindows1252(bytes: Uint8Array): string {
  const latin1 = Buffer.from(bytes).toString('latin1');
  return latin1.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252_EXTRAS[character.charCodeAt(0) - 0x80]);
}

export function utf16Encoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a byte-order mark, Latin letters still leave every other byte zero.
  if (bytes[0] && bytes[1] === 0 && bytes[3] === 0) return 'utf-16le';
  if (bytes[0] === 0 && bytes[2] === 0 && bytes[1]) return 'utf-16be';
  return undefined;
}

/** Text as people save it: UTF-8 with or without a byte-order mark, UTF-16, or else, as a guess, Windows-1252. */
export function decodeText(bytes: Uint8Array, onGuess?: (text: string) => void): string {
  const utf16 = utf16Encoding(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const text = decodeWindows1252(bytes);
    onGuess?.(text);
    return text;
  }
}

/** For `text` of a file that was taken for Windows-1252. */
export function encodingGuessed(path: string, text: string, remedy: string): Notice {
  const example = quoted(/\p{L}{0,20}[^\p{ASCII}]\p{L}{0,20}/u.exec(text)?.[0] ?? '');
  const message = `${path} is not UTF-8, and was read as Windows-1252. If ${example} looks wrong, ${remedy}.`;
  return warning('encoding-guessed', message);
}

export type Decode = (bytes: Uint8Array) => string;

/** Windows' numbers for the encodings that are better known by name. */
const NUMBERED: Record<string, string> = {
  10000: 'macintosh',
  10006: 'macgreek',
  10007: 'maccyrillic',
  10029: 'maccenteuro',
  20866: 'koi8-r',
  21866: 'koi8-u',
  54936: 'gb18030',
  65001: 'utf-8',
};

/** Mazovia and Kamenický, which no library has. They are code page 437 but for these, from byte 0x80 on. */
const DOS_VARIANTS: Record<string, string> = {
  620: 'ÇüéâäàąçêëèïîćÄĄĘęłôöĆûùŚÖÜ¢Ł¥śƒŹŻóÓńŃźż',
  895: 'ČüéďäĎŤčěĚĹÍľĺÄÁÉžŽôöÓůÚýÖÜŠĽÝŘťáíóúňŇŮÔšřŕŔ¼§',
};

function builtInDecoder(label: string): Decode | undefined {
  try {
    const decoder = new TextDecoder(label);
    return decoder.encoding === 'windows-1252' ? decodeWindows1252 : (bytes) => decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

/** For the code pages of DOS and the Mac, which Node.js lacks, and of East Asia, which it has only in part. */
function legacyDecoder(name: string): Decode | undefined {
  const iconv: typeof import('iconv-lite') = createRequire(import.meta.url)('iconv-lite');
  if (Object.hasOwn(DOS_VARIANTS, name)) {
    const letterOf = (byte: number): string => DOS_VARIANTS[name][byte - 0x80] ?? iconv.decode(Buffer.of(byte), '437');
    const letters = Array.from({ length: 256 }, (_, byte) => letterOf(byte));
    return (bytes) => Array.from(bytes, (byte) => letters[byte]).join('');
  }
  const isKnown = !/^(hex|base64|binary)$/i.test(name) && iconv.encodingExists(name);
  return isKnown ? (bytes) => iconv.decode(Buffer.from(bytes), name) : undefined;
}

/** A decoder for an encoding named as the web, Windows or ESRI name it, or undefined if it is not known. */
export function decoderFor(encoding: string): Decode | undefined {
  const name = encoding.trim().replace(/^(ANSI|OEM|CP|IBM|windows)[ _-]?(?=\d)/i, '');
  const label = Object.hasOwn(NUMBERED, name)
    ? NUMBERED[name]
    : name.replace(/^(874|125\d)$/, 'windows-$1').replace(/^(?:(?:ISO[ _-]?)?8859[ _-]?|2859)(\d+)$/i, 'iso-8859-$1');
  return /^\d+$/.test(label) ? legacyDecoder(label) : (builtInDecoder(label) ?? legacyDecoder(label));
}

/** For the encoding that the user names. */
export function namedDecoder(encoding: string): Decode {
  const decode = decoderFor(encoding);
  if (decode) return decode;
  throw new InputError(
    'bad-option',
    `--encoding ${encoding} is not known. Give one such as utf-8, windows-1251 or gbk.`,
  );
}
