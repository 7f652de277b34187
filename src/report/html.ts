// Lays a report out as one HTML file, with nothing to fetch. Its only script sorts tables.

import type { Notice } from '../base/errors.js';
import { VERSION } from '../base/version.js';
import { hashSource, pageHtml } from './page.js';
import { renderChart } from './render-chart.js';
import type { Block, Report, Section, Table } from './report.js';

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2328; background: #fff; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.7rem; margin-bottom: .5rem; }
h1, dd, li { overflow-wrap: anywhere; }
h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #d0d7de; padding-bottom: .2rem; break-after: avoid; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .1rem 1rem; }
dt, footer, .figures span { color: #57606a; }
dd { margin: 0; }
.figures { display: flex; flex-wrap: wrap; gap: .8rem 2.5rem; margin: 1rem 0; }
.figures b { display: block; font-size: 1.6rem; line-height: 1.2; }
.scroll { overflow: auto; margin: 1rem 0; }
@media screen { .scroll { max-height: 44rem; } }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #e6e9ec; text-align: right; vertical-align: top; white-space: nowrap; }
th { border-bottom-color: #8c959f; position: sticky; top: 0; background: #fff; }
.text { text-align: left; }
td.text { white-space: normal; min-width: 4rem; }
figure { display: inline-block; vertical-align: top; max-width: 100%; margin: .6rem 1rem .6rem 0; break-inside: avoid; }
svg, img { max-width: 100%; height: auto; }
img { image-rendering: pixelated; outline: 1px solid #d0d7de; }
.key { display: flex; flex-wrap: wrap; gap: .2rem 1.2rem; padding: 0; list-style: none; }
.key i { display: inline-block; width: .9em; height: .9em; margin-right: .4em; outline: 1px solid #0003; print-color-adjust: exact; }
.warnings { background: #fff8e1; border-left: 4px solid #d4a017; padding: .6rem 1rem .6rem 2rem; }
th button { all: unset; cursor: pointer; }
th button:focus-visible { outline: 2px solid #2f6fb7; }
th[aria-sort=ascending]::after { content: ' ▲'; }
th[aria-sort=descending]::after { content: ' ▼'; }
footer { margin-top: 3rem; font-size: .85rem; }`;

const POLICY = ['img-src data:', "style-src 'unsafe-inline'"];

/** Cells without a number go last, either way. */
const SORT_SCRIPT = `
for (const button of document.querySelectorAll('th button')) button.onclick = () => {
  const heading = button.parentNode;
  const body = heading.closest('table').tBodies[0];
  const sign = heading.ariaSort === 'ascending' ? -1 : 1;
  const textOf = (row) => row.cells[heading.cellIndex].textContent;
  const numberOf = (row) => parseFloat(textOf(row).replaceAll(',', ''));
  const compare = heading.className === 'text'
    ? (a, b) => sign * textOf(a).localeCompare(textOf(b), undefined, { numeric: true })
    : (a, b) => isNaN(numberOf(a)) - isNaN(numberOf(b)) || sign * (numberOf(a) - numberOf(b));
  for (const row of [...body.rows].sort(compare)) body.append(row);
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? 'ascending' : 'descending';
};`;

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function tableHtml({ rows: [header, ...rows], textColumns, isSortable }: Table): string {
  const content = (cell: string, tag: string): string =>
    isSortable && tag === 'th' ? `<button>${escaped(cell)}</button>` : escaped(cell);
  const line = (cells: string[], tag: string): string => {
    const html = cells.map(
      (cell, column) => `<${tag}${textColumns.includes(column) ? ' class="text"' : ''}>${content(cell, tag)}</${tag}>`,
    );
    return `<tr>${html.join('')}</tr>\n`;
  };
  const body = rows.map((row) => line(row, 'td')).join('');
  return `<div class="scroll"><table><thead>${line(header, 'th')}</thead><tbody>${body}</tbody></table></div>`;
}

async function blockHtml(block: Block): Promise<string> {
  switch (block.kind) {
    case 'text':
      return `<p>${escaped(block.text)}</p>`;
    case 'table':
      return tableHtml(block);
    case 'figures': {
      const items = block.figures.map(
        ([label, value]) => `<div><b>${escaped(value)}</b><span>${escaped(label)}</span></div>`,
      );
      return `<div class="figures">${items.join('')}</div>`;
    }
    case 'chart':
      return `<figure role="img" aria-label="${escaped(block.description)}">${await renderChart(block.spec)}</figure>`;
    case 'map': {
      const source = `data:image/png;base64,${Buffer.from(block.png).toString('base64')}`;
      return `<figure><img alt="${escaped(block.description)}" src="${source}"></figure>`;
    }
    case 'key': {
      const items = block.entries.map(
        ({ name, color }) => `<li><i style="background:${escaped(color)}"></i>${escaped(name)}</li>`,
      );
      return `<ul class="key">${items.join('')}</ul>`;
    }
  }
}

async function sectionHtml({ heading, blocks }: Section): Promise<string> {
  const parts: string[] = [];
  for (const block of blocks) parts.push(await blockHtml(block));
  return `<section>\n<h2>${escaped(heading)}</h2>\n${parts.join('\n')}\n</section>`;
}

export async function renderPage(
  report: Omit<Report, 'data'>,
  warnings: readonly Notice[],
  dataNames: readonly string[],
): Promise<string> {
  const facts = report.facts.map(([label, value]) => `<dt>${escaped(label)}</dt><dd>${escaped(value)}</dd>`);
  const told = warnings.map(({ message }) => `<li>${escaped(message)}</li>`);
  const sections: string[] = [];
  for (const section of report.sections) sections.push(await sectionHtml(section));
  const links = dataNames.map((name) => `<a href="${encodeURIComponent(name)}">${escaped(name)}</a>`);
  const sorts = report.sections.some(({ blocks }) =>
    blocks.some((block) => block.kind === 'table' && block.isSortable),
  );
  const policy = sorts ? [...POLICY, `script-src ${hashSource(SORT_SCRIPT)}`] : POLICY;
  const body = `
<h1>${escaped(report.title)}</h1>
<dl>${facts.join('')}</dl>
${told.length > 0 ? `<ul class="warnings" aria-label="Warnings">${told.join('')}</ul>` : ''}
${sections.join('\n')}
<footer>Made by landsift ${VERSION}. The numbers are in ${links.join(', ')}.</footer>
${sorts ? `<script>${SORT_SCRIPT}</script>\n` : ''}`;
  return pageHtml({ title: escaped(report.title), style: STYLE, body, policy });
}
