// The subcommands of `met` that show or export a dataset, and change nothing.
import { type Command, Option } from 'commander';
import { counted, formatCount } from '../../../base/wording.js';
import type { ExportOptions } from '../../../qc/met/output/export.js';
import { formatTime } from '../../../table/time-cells.js';
import { overwriteOption, printOptions } from '../../options/options.js';
import { formatTable, printResult } from '../../terminal/terminal.js';
import { type InputFlags, openInput, subcommand, tableInput, variablesOption } from './met-options.js';
import { stepOption } from './met-steps.js';

async function show(inputs: string[], flags: InputFlags): Promise<void> {
  const { headsOf } = await import('../../../qc/met/output/summary.js');
  const dataset = await openInput(inputs, flags);
  const [tables, editCount] = [headsOf(dataset), dataset.edits.length];
  printResult(flags, { tables, editCount }, () => [
    ...tables.flatMap(({ title, rowCount, rows }) => [
      `${title}: ${counted(rowCount, 'row')}`,
      ...formatTable(rows, [0]),
      '',
    ]),
    `${counted(editCount, 'edit')} by hand.`,
  ]);
}

async function summary(inputs: string[], flags: InputFlags): Promise<void> {
  const { formatValue, summarise } = await import('../../../qc/met/output/summary.js');
  const variables = summarise({ dataset: await openInput(inputs, flags) });
  const header = ['site', 'variable', 'units', 'values', 'missing', 'min', 'q1', 'median', 'mean', 'q3', 'max', 'QC'];
  const rows = variables.map((each) => [
    each.site,
    each.variable,
    each.units,
    ...[each.count, each.missingCount].map(formatCount),
    ...[each.min, each.lowerQuartile, each.median, each.mean, each.upperQuartile, each.max].map(formatValue),
    Object.entries(each.methodCounts)
      .map(([method, count]) => `${formatCount(count)} ${method}`)
      .join(', '),
  ]);
  printResult(flags, { variables }, () => formatTable([header, ...rows], [0, 1, 2, header.length - 1]));
}

async function gaps(inputs: string[], flags: InputFlags & { step?: string }): Promise<void> {
  const { findGaps } = await import('../../../qc/met/library.js');
  const found = findGaps({ ...flags, dataset: await openInput(inputs, flags) }).map((gap) => ({
    ...gap,
    previousTime: formatTime(gap.previousTime),
    time: formatTime(gap.time),
  }));
  const rows = found.map((gap) => [gap.site, gap.previousTime, gap.time, String(gap.seconds), String(gap.stepSeconds)]);
  printResult(flags, { gaps: found }, () =>
    found.length > 0
      ? formatTable([['site', 'previous row', 'row', 'seconds apart', 'expected'], ...rows], [0, 1, 2])
      : ['No gaps.'],
  );
}

async function exportFile(inputs: string[], flags: InputFlags & Omit<ExportOptions, 'dataset'>): Promise<void> {
  const { exportTable } = await import('../../../qc/met/library.js');
  const result = await exportTable({ ...flags, dataset: await openInput(inputs, flags) });
  printResult(flags, result, () => [
    `Wrote ${result.output}: ${counted(result.variables.length, 'variable')} in ${result.form} form.`,
  ]);
}

export function viewCommands(): Command[] {
  const printing = (): Record<string, Option[]> => ({ ...tableInput(), Output: printOptions() });
  return [
    subcommand({
      name: 'show',
      description: 'Print the first rows of each table',
      options: printing(),
      example: 'station',
      run: show,
    }),
    subcommand({
      name: 'summary',
      description: 'Print statistics and QC codes of each variable',
      options: printing(),
      example: 'station',
      run: summary,
    }),
    subcommand({
      name: 'gaps',
      description: 'List rows that are not one step after the row before',
      options: { Step: [stepOption()], ...printing() },
      example: 'station --step "10 min"',
      run: gaps,
    }),
    subcommand({
      name: 'export',
      description: 'Write one file in long, wide, zip or CEDA form',
      options: {
        ...tableInput(),
        Output: [
          new Option('--form <name>', 'the layout (default: long, or zip for a .zip)').choices([
            'long',
            'wide',
            'zip',
            'ceda',
          ]),
          variablesOption("all, or CEDA's usual ones"),
          new Option('-o, --output <file>', 'the CSV or zip file to write').makeOptionMandatory(),
          overwriteOption(),
          ...printOptions(),
        ],
      },
      example: 'filled --form ceda --variables TA,RH -o ceda.csv',
      run: exportFile,
    }),
  ];
}
