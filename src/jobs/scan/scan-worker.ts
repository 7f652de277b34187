import { serve } from '../../pipeline/serve.js';
import { checkFile, type ScanJob } from './check-file.js';
import type { FileReport } from './findings.js';

serve((job: ScanJob) => ({
  async run({ paths }: { paths: string[] }): Promise<FileReport[]> {
    const reports: FileReport[] = [];
    for (const path of paths) reports.push(await checkFile(path, job));
    return reports;
  },
  close() {},
}));
