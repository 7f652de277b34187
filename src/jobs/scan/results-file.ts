// A scan's results as a file: a line of JSON for each file. A shard's has a first and a last line more, which tell
// whose part it is and that it is whole. fixtures/parts keeps a sample of every version.
import * as z from 'zod/mini';
import { InputError } from '../../base/errors.js';
import { MAX_SHARDS, type Shard } from '../../distributed/shards/shard.js';
import { parseLine, readLines } from '../../formats/lines.js';
import type { FileReport } from './findings.js';

const FORMAT = 'landsift-scan-part';
const FORMAT_VERSION = 1;

export const reportSchema = z.object({
  path: z.string(),
  status: z.enum(['ok', 'warning', 'error', 'skipped']),
  format: z.nullable(z.string()),
  depth: z.enum(['none', 'signature', 'structure', 'pixels']),
  findings: z.array(
    z.looseObject({ code: z.string(), severity: z.enum(['error', 'warning', 'note']), message: z.string() }),
  ),
  sha256: z.optional(z.string()),
  unchanged: z.optional(z.boolean()),
  product: z.optional(z.string()),
});
const envelopeSchema = z.object({ format: z.literal(FORMAT), version: z.int() });
const headSchema = z
  .object({ index: z.int().check(z.gte(1)), count: z.int().check(z.lte(MAX_SHARDS)), job: z.string() })
  .check(z.refine(({ index, count }) => index <= count));
const tailSchema = z.object({ fileCount: z.int() });

export function jsonLine(value: object): string {
  return `${JSON.stringify(value)}\n`;
}

export function partHead(shard: Shard, job: string): string {
  return jsonLine({ format: FORMAT, version: FORMAT_VERSION, ...shard, job });
}

export function partTail(fileCount: number): string {
  return jsonLine({ fileCount });
}

export async function readPartHead(path: string): Promise<Shard & { job: string }> {
  let first = '';
  for await (first of readLines(path)) break;
  const version = parseLine(envelopeSchema, first)?.version;
  if (version !== undefined && version > FORMAT_VERSION)
    throw new InputError(
      'newer-part',
      `${path} has format version ${version}, and this landsift reads up to version ${FORMAT_VERSION}. Upgrade landsift.`,
    );
  const head = version === undefined ? undefined : parseLine(headSchema, first);
  if (head) return head;
  throw new InputError('not-a-part', `${path} is not a part of a scan or a map. Make parts with --shard and -o.`);
}

export async function* readPartReports(path: string): AsyncGenerator<FileReport> {
  let lineNumber = 0;
  let fileCount: number | undefined;
  const damaged = (problem: string): InputError =>
    new InputError('bad-part', `${path} is damaged: ${problem}. Run its shard again.`);
  for await (const line of readLines(path)) {
    if (++lineNumber === 1) continue;
    const report = parseLine(reportSchema, line);
    fileCount = report ? undefined : parseLine(tailSchema, line)?.fileCount;
    if (report) yield report;
    else if (fileCount === undefined) throw damaged(`line ${lineNumber} is not a file's result`);
  }
  if (fileCount !== lineNumber - 2) throw damaged('it is cut short, or lines were added or removed');
}
