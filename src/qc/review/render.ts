// Lays a review out as one HTML file that fetches nothing. The page's script is bundled from ./page by the build.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gzipSync } from 'node:zlib';
import { escapeXml } from '../../formats/xml-text.js';
import { hashSource, pageHtml } from '../../report/page.js';
import { fingerprintOf } from './edits-file.js';
import { BODY, STYLE } from './layout.js';
import { pack } from './packing.js';
import type { Review } from './review.js';

export const REVIEW_NAME = 'review.html';

function bundled(name: string): string {
  return readFileSync(createRequire(import.meta.url).resolve(`#data/review-${name}.js`), 'utf8');
}

export function renderReview(review: Review): string {
  const scripts = [bundled(review.job), bundled('page')];
  const policy = [
    `script-src ${scripts.map(hashSource).join(' ')}`,
    `style-src ${hashSource(STYLE)}`,
    "base-uri 'none'",
    "form-action 'none'",
  ];
  // In base 64, users' text cannot be taken for markup.
  const data = gzipSync(pack({ review, fingerprint: fingerprintOf(review) }), { level: 1 }).toString('base64');
  const body = `${BODY}
<script type="text/plain" id="data">${data}</script>
${scripts.map((script) => `<script>${script}</script>`).join('\n')}
`;
  return pageHtml({ title: escapeXml(review.title), style: STYLE, body, policy });
}
