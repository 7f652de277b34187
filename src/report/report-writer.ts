// A job's link to its report. It is light: the chart library loads only when a report is written.

import { basename } from 'node:path';
import type { Notice, Notify } from '../base/errors.js';
import { withoutSecrets } from '../base/url.js';
import { checkOutputs, writingOutputs } from '../formats/output-file.js';
import type { Report } from './report.js';

export interface ReportOptions {
  /** Where to write an HTML report. Its numbers go beside it: report.html has report.data.json. */
  report?: string;
  overwrite?: boolean;
}

function dataPathOf(report: string): string {
  return `${report.replace(/\.html?$/i, '')}.data.json`;
}

export class ReportWriter {
  private readonly options: ReportOptions & { onNotice?: Notify };
  private readonly warnings: Notice[] = [];

  constructor({ report, overwrite, onNotice }: ReportOptions & { onNotice?: Notify }) {
    this.options = { report, overwrite, onNotice };
  }

  /** Passes a notice on, and keeps warnings for the report. */
  readonly notify: Notify = (notice) => {
    if (notice.level === 'warning' && this.options.report !== undefined) this.warnings.push(notice);
    this.options.onNotice?.(notice);
  };

  get paths(): string[] {
    const { report } = this.options;
    return report === undefined ? [] : [report, dataPathOf(report)];
  }

  /** Refuses, before the work, a report that could not be written after it. `outputs` are the job's others. */
  check(inputs: readonly string[], outputs: readonly (string | undefined)[]): void {
    if (this.paths.length === 0) return;
    checkOutputs(this.paths.slice(0, 1), inputs, this.options.overwrite, 'HTML', this.notify);
    checkOutputs([...outputs.flatMap((path) => path ?? []), ...this.paths], inputs, true);
    checkOutputs(this.paths.slice(1), inputs, this.options.overwrite);
  }

  /** Does nothing unless a report was asked for. */
  async write(compose: () => Promise<Report>): Promise<void> {
    if (this.paths.length === 0) return;
    const [pagePath, dataPath] = this.paths;
    const report = withoutSecrets(await compose());
    const page = await (await import('./html.js')).renderPage(report, this.warnings, [basename(dataPath)]);
    await writingOutputs((create) => {
      create(pagePath).write(page);
      create(dataPath).write(`${JSON.stringify({ ...report.data, warnings: this.warnings }, null, 2)}\n`);
    });
  }
}
