// What a reviewer did, as the page saves it and a job replays it.
import * as z from 'zod/mini';

export const EDITS_FORMAT = { name: 'landsift-edits', version: 1 };

export type FieldValue = number | string | string[] | null;

/** A run of points, both ends included. Each end is a time in UTC, with "#2" after it for that time's second row. */
export type Span = [first: string, last: string];

export interface Edit {
  action: string;
  /** The reviewer's name. */
  by: string;
  /** When it was made. */
  at: string;
  reason: string;
  /** The values of the action's fields. Null is a blank. */
  fields: Record<string, FieldValue>;
  targets: { series: string; spans: Span[] }[];
}

export interface Edits {
  job: string;
  /** The page's title, which names the data. */
  title: string;
  fingerprint: string;
  settings: Record<string, unknown>;
  edits: Edit[];
}

const editSchema = z.object({
  action: z.string(),
  by: z.string().check(z.regex(/\S/, 'should name the reviewer')),
  at: z.iso.datetime('should be a time such as 2024-06-01T16:30:00Z'),
  reason: z.string(),
  fields: z.record(z.string(), z.union([z.number(), z.string(), z.array(z.string()), z.null()])),
  targets: z.array(z.object({ series: z.string(), spans: z.array(z.tuple([z.string(), z.string()])) })),
});

export const editsSchema: z.ZodMiniType<Edits> = z.object({
  job: z.string(),
  title: z.string(),
  fingerprint: z.string(),
  settings: z.record(z.string(), z.unknown()),
  edits: z.array(editSchema),
});
