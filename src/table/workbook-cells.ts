// A workbook's cells as text. Dates and times come in ISO form, and numbers with every digit and no format.
import { DAY, EXCEL_EPOCH } from './time-cells.js';
import type { Visitor, WorkbookParts } from './workbook-parts.js';

/** Excel's own formats of dates and times, East Asian ones included. */
const BUILT_IN_DATES = /^(1[4-7]|22|2[7-9]|3[0-1]|36|5[0-4]|5[78])$/;
const BUILT_IN_CLOCKS = /^(1[89]|2[01]|3[2-5]|4[5-7]|5[56])$/;
const DAYS_TO_1904 = 1462;
const LAST_DAY = 2_958_465;

export type Style = 'number' | 'date' | 'date and clock' | 'clock';

function styleOf(id = '0', code?: string): Style {
  if (code === undefined) {
    if (BUILT_IN_DATES.test(id)) return id === '22' ? 'date and clock' : 'date';
    return BUILT_IN_CLOCKS.test(id) ? 'clock' : 'number';
  }
  // Literal text, colours and locales may hold any letter. [h] counts hours.
  const letters = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, '');
  const hasClock = /[hs]/i.test(letters);
  if (/[dy]/i.test(letters) || (/m/i.test(letters) && !hasClock)) return hasClock ? 'date and clock' : 'date';
  return hasClock ? 'clock' : 'number';
}

/** By the index that cells give. */
export function readStyles(parts: WorkbookParts, part: string): Style[] {
  const codes = new Map<string | undefined, string | undefined>();
  const styles: Style[] = [];
  let list = '';
  parts.visit(part, {
    open(name, { numFmtId, formatCode }) {
      if (/^(numFmts|cellXfs|cellStyleXfs|dxfs)$/.test(name)) list = name;
      if (name === 'numFmt' && list === 'numFmts') codes.set(numFmtId, formatCode);
      if (name === 'xf' && list === 'cellXfs') styles.push(styleOf(numFmtId, codes.get(numFmtId)));
    },
  });
  return styles;
}

/** Joins the runs of a string, without any phonetic guide. */
export class RichText implements Visitor {
  private text = '';
  private isPhonetic = false;

  open(name: string): void {
    if (name === 'rPh') this.isPhonetic = true;
  }

  close(name: string, text: string): void {
    if (name === 'rPh') this.isPhonetic = false;
    if (name === 't' && !this.isPhonetic) this.text += text;
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return text.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
  }
}

export function readStrings(parts: WorkbookParts, part: string): string[] {
  const strings: string[] = [];
  const rich = new RichText();
  parts.visit(part, {
    open: (name) => rich.open(name),
    close: (name, text) => (name === 'si' ? strings.push(rich.take()) : rich.close(name, text)),
  });
  return strings;
}

/** Undefined for a number that is no time. */
export function timeText(days: number, style: Style, isFrom1904: boolean): string | undefined {
  if (style === 'number' || !(days >= 0 && days <= LAST_DAY)) return undefined;
  // Excel counts a 29 February 1900, which never was.
  const shift = isFrom1904 ? DAYS_TO_1904 : Number(days >= 1 && days < 60);
  const time = EXCEL_EPOCH + shift * DAY + 1000 * Math.round((days * DAY) / 1000);
  const [date, clock] = new Date(time).toISOString().split(/[T.]/);
  if (style === 'clock' && days === 1) return '24:00:00';
  if (days < 1) return clock;
  return style === 'date' && clock === '00:00:00' ? date : `${date} ${clock}`;
}
