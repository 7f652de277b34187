import { formatCount, listed } from '../../base/wording.js';
import { barChart } from '../../report/charts.js';
import { type Report, type Section, tableBlock, textBlock } from '../../report/report.js';
import { describeKinds, type FileReport, type Finding } from './findings.js';
import type { ScanSummary } from './outcome.js';

/** Of each table. The JSON file has all. */
const MOST_ROWS = 2000;
const COLORS = { error: '#c62828', warning: '#e0a010', note: '#8c959f' };
const HEADINGS = { error: 'Errors', warning: 'Warnings', note: 'Not fully checked' };
const SEVERITIES = ['error', 'warning', 'note'] as const;

type Placed = Finding & { path: string };

function listSection(heading: string, header: string[], rows: string[][]): Section[] {
  if (rows.length === 0) return [];
  const blocks = [tableBlock({ rows: [header, ...rows.slice(0, MOST_ROWS)], textColumns: [...header.keys()] })];
  if (rows.length > MOST_ROWS)
    blocks.push(textBlock(`${formatCount(rows.length - MOST_ROWS)} more are in the JSON file.`));
  return [{ heading, blocks }];
}

function summarySection({ counts, skippedKinds }: ScanSummary, findings: readonly Placed[]): Section {
  const figures: [string, string][] = [
    ['ok', formatCount(counts.ok)],
    ['with warnings', formatCount(counts.warning)],
    ['with errors', formatCount(counts.error)],
    ['skipped', formatCount(counts.skipped)],
  ];
  const bars = SEVERITIES.flatMap((severity) => {
    const pathsByCode = new Map<string, Set<string>>();
    for (const { code, path } of findings.filter((each) => each.severity === severity))
      pathsByCode.set(code, (pathsByCode.get(code) ?? new Set<string>()).add(path));
    const kinds = [...pathsByCode].map(([code, { size }]) => ({
      name: `${code} (${severity})`,
      color: COLORS[severity],
      value: size,
    }));
    return kinds.sort((a, b) => b.value - a.value);
  });
  const overview =
    bars.length > 0 ? barChart('Files with each kind of finding', 'files', bars) : textBlock('There are no findings.');
  const skipped = counts.skipped > 0 ? [textBlock(`Skipped: ${describeKinds(skippedKinds)}.`)] : [];
  return { heading: 'Files', blocks: [{ kind: 'figures', figures }, ...skipped, overview] };
}

/** `reports` are those of the files that have findings. */
export function scanReport(summary: ScanSummary, reports: readonly FileReport[], paths: readonly string[]): Report {
  const files = reports.toSorted((a, b) => (a.path < b.path ? -1 : 1));
  const findings = files.flatMap(({ path, findings: own }) => own.map((each) => ({ ...each, path })));
  const lists = SEVERITIES.flatMap((severity) => {
    const rows = findings
      .filter((each) => each.severity === severity)
      .map(({ path, code, message }) => [path, code, message]);
    return listSection(HEADINGS[severity], ['file', 'kind', 'finding'], rows);
  });
  return {
    title: 'Scan report',
    facts: [
      ['Scanned', listed(paths)],
      ['Finished', `${new Date().toISOString().slice(0, 16).replace('T', ' ')} UTC`],
    ],
    sections: [
      summarySection(summary, findings),
      ...lists,
      ...listSection(
        'To fetch again',
        ['file'],
        summary.refetch.map((path) => [path]),
      ),
    ],
    data: { ...summary, files },
  };
}
