// A Word document of figures: the few parts of Office Open XML that it takes, in a zip archive.

import { strToU8 } from 'fflate';
import { RELATION_SCHEMA, RELATIONS_TYPE, relationsXml, SCHEMAS } from '../../formats/office-xml.js';
import { escapeXml } from '../../formats/xml-text.js';
import { zipOf } from '../../formats/zip.js';
import { clamp } from '../../math/integers.js';

export interface Figure {
  /** For those who cannot see it. */
  description: string;
  png: Uint8Array;
}

const WORD = `${SCHEMAS}/wordprocessingml/2006/main`;
const DRAWING = `${SCHEMAS}/drawingml/2006`;
const WORD_TYPE = 'application/vnd.openxmlformats-officedocument.wordprocessingml';

const EMUS_PER_INCH = 914_400;
const TWIPS_PER_INCH = 1440;
/** US Letter, in inches. The side margins narrow to make room for the figures. */
const PAGE = { width: 8.5, height: 11, margin: 0.75, leastMargin: 0.25, mostFigureHeight: 8.5 };

const CONTENT_TYPES = `<Types xmlns="${SCHEMAS}/package/2006/content-types">
${RELATIONS_TYPE}
<Default Extension="xml" ContentType="application/xml"/>
<Default Extension="png" ContentType="image/png"/>
<Override PartName="/word/document.xml" ContentType="${WORD_TYPE}.document.main+xml"/>
<Override PartName="/word/styles.xml" ContentType="${WORD_TYPE}.styles+xml"/>
</Types>`;

const STYLES = `<w:styles xmlns:w="${WORD}">
<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/>
<w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial"/></w:rPr></w:style>
<w:style w:type="paragraph" w:styleId="Heading1"><w:name w:val="heading 1"/><w:basedOn w:val="Normal"/>
<w:pPr><w:keepNext/><w:spacing w:after="200"/><w:outlineLvl w:val="0"/></w:pPr><w:rPr><w:b/><w:sz w:val="32"/></w:rPr>
</w:style>
</w:styles>`;

const RULE = `<w:p><w:pPr><w:pBdr><w:bottom w:val="single" w:sz="6" w:space="1" w:color="808080"/></w:pBdr>
<w:spacing w:after="160"/></w:pPr></w:p>`;

function xmlPart(xml: string): Uint8Array {
  return strToU8(`<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n${xml}`);
}

function picture(id: number, description: string, extent: string): string {
  const identity = `id="${id}" name="Figure ${id}" descr="${escapeXml(description)}"`;
  return `<w:p><w:pPr><w:keepNext/><w:jc w:val="center"/></w:pPr><w:r><w:drawing>
<wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent ${extent}/><wp:docPr ${identity}/>
<a:graphic><a:graphicData uri="${DRAWING}/picture"><pic:pic>
<pic:nvPicPr><pic:cNvPr ${identity}/><pic:cNvPicPr/></pic:nvPicPr>
<pic:blipFill><a:blip r:embed="rId${id}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>
<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext ${extent}/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>
</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r></w:p>`;
}

function pageSetup(figureWidth: number): string {
  const sideMargin = clamp((PAGE.width - figureWidth) / 2, PAGE.leastMargin, PAGE.margin);
  const [width, height, end, side] = [PAGE.width, PAGE.height, PAGE.margin, sideMargin].map((inches) =>
    Math.round(inches * TWIPS_PER_INCH),
  );
  return `<w:sectPr><w:pgSz w:w="${width}" w:h="${height}"/>
<w:pgMar w:top="${end}" w:right="${side}" w:bottom="${end}" w:left="${side}" w:header="0" w:footer="0" w:gutter="0"/></w:sectPr>`;
}

/** The heading, then each figure above a rule. Sizes are in inches, and figures too large for the page are scaled down. */
export function wordDocument(heading: string, figures: readonly Figure[], width: number, height: number): Uint8Array {
  const scale = Math.min(1, (PAGE.width - 2 * PAGE.leastMargin) / width, PAGE.mostFigureHeight / height);
  const extent = `cx="${Math.round(scale * width * EMUS_PER_INCH)}" cy="${Math.round(scale * height * EMUS_PER_INCH)}"`;
  const mediaName = (index: number): string => `media/figure${index + 1}.png`;
  const document = `<w:document xmlns:w="${WORD}" xmlns:r="${RELATION_SCHEMA}" xmlns:a="${DRAWING}/main"
xmlns:wp="${DRAWING}/wordprocessingDrawing" xmlns:pic="${DRAWING}/picture"><w:body>
<w:p><w:pPr><w:pStyle w:val="Heading1"/></w:pPr><w:r><w:t>${escapeXml(heading)}</w:t></w:r></w:p>
${figures.map(({ description }, index) => picture(index + 1, description, extent) + RULE).join('\n')}
${pageSetup(scale * width)}
</w:body></w:document>`;
  const images = figures.map((_, index) => ['image', mediaName(index)] as const);
  return zipOf({
    '[Content_Types].xml': xmlPart(CONTENT_TYPES),
    '_rels/.rels': xmlPart(relationsXml([['officeDocument', 'word/document.xml']])),
    'word/document.xml': xmlPart(document),
    'word/styles.xml': xmlPart(STYLES),
    'word/_rels/document.xml.rels': xmlPart(relationsXml([...images, ['styles', 'styles.xml']])),
    ...Object.fromEntries(figures.map(({ png }, index) => [`word/${mediaName(index)}`, png])),
  });
}
