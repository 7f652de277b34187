import { type Notice, warning } from '../base/errors.js';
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

const CODE_PAGES: Record<string, string> = { 866: 'ibm866', 932: 'shift_jis', 936: 'gbk', 949: 'euc-kr', 950: 'big5' };

/** A decoder for an encoding named as the web, Windows or ESRI name it, or undefined if it is not known. */
export function decoderFor(encoding: string): ((bytes: Uint8Array) => string) | undefined {
  const name = encoding.trim().replace(/^(ANSI|OEM|CP|windows)[ -]?/i, '');
  const label = CODE_PAGES[name] ?? name.replace(/^(874|125\d)$/, 'windows-$1').replace(/^8859-?/, 'iso-8859-');
  try {
    const decoder = new TextDecoder(label);
    return decoder.encoding === 'windows-1252' ? decodeWindows1252 : (bytes) => decoder.decode(bytes);
  } catch {
    return undefined;
  }
}
