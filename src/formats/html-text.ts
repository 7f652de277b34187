import { unescapeXml } from './xml-text.js';

/** An entity such as &ecirc; is a letter and the name of one of these combining marks. */
const ACCENTS = new Map(
  Object.entries({
    grave: '\u0300',
    acute: '\u0301',
    circ: '\u0302',
    tilde: '\u0303',
    macr: '\u0304',
    breve: '\u0306',
    dot: '\u0307',
    uml: '\u0308',
    ring: '\u030a',
    dblac: '\u030b',
    caron: '\u030c',
    cedil: '\u0327',
    ogon: '\u0328',
  }),
);

const OTHERS = new Map(
  (
    'szlig=ß aelig=æ AElig=Æ oelig=œ OElig=Œ oslash=ø Oslash=Ø eth=ð ETH=Ð thorn=þ THORN=Þ lstrok=ł Lstrok=Ł ' +
    'nbsp=\u00a0 iexcl=¡ iquest=¿ ordf=ª ordm=º deg=° micro=µ middot=· sdot=⋅ sect=§ para=¶ copy=© reg=® trade=™ ' +
    'euro=€ pound=£ cent=¢ yen=¥ sup1=¹ sup2=² sup3=³ frac14=¼ frac12=½ frac34=¾ plusmn=± times=× divide=÷ minus=− ' +
    'le=≤ ge=≥ ne=≠ permil=‰ ndash=– mdash=— hellip=… bull=• prime=′ Prime=″ acute=´ laquo=« raquo=» lsquo=‘ ' +
    'rsquo=’ sbquo=‚ ldquo=“ rdquo=” bdquo=„'
  )
    .split(' ')
    .map((entry) => entry.split('=') as [string, string]),
);

function characterNamed(name: string): string | undefined {
  const accent = ACCENTS.get(name.slice(1));
  return OTHERS.get(name) ?? (accent && (name[0] + accent).normalize());
}

/** Decodes numbered entities, and the named ones of Latin letters and common signs. Others stay as they are. */
export function unescapeHtml(text: string): string {
  return unescapeXml(text.replace(/&(\w+);/g, (whole, name: string) => characterNamed(name) ?? whole));
}
