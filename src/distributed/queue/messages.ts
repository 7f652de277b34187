// What passes through the queue. Anyone who can write to Redis can send anything, so both sides check what they get.
// A task names files and options only. The worker opens the files itself, and trusts no offset or size.
import * as z from 'zod/mini';
import { InputError, messageOf } from '../../base/errors.js';
import { parseLine } from '../../formats/lines.js';

export const QUEUE_NAME = 'landsift';

export const pathSchema = z.string().check(z.minLength(1), z.regex(/^[^\0]*$/, 'should be a path'));

/** What every task has, whichever job it belongs to. */
export interface Task {
  kind: string;
  /** Of the landsift that submitted it. */
  version: string;
}

const faultSchema = z.object({ code: z.string(), message: z.string() });

/** BullMQ keeps only the text of an error. */
export function formatFault(error: unknown, worker: string): string {
  const isInput = error instanceof InputError;
  const message = isInput ? error.message : `A task failed through a bug in landsift: ${messageOf(error)}.`;
  return JSON.stringify({ code: isInput ? error.code : 'task-failed', message: `${message} (Worker ${worker})` });
}

export function parseFault(reason: string): InputError {
  const fault = parseLine(faultSchema, reason);
  if (fault) return new InputError(fault.code, fault.message);
  return new InputError(
    'task-failed',
    `A task was given up: ${reason}. Check whether its workers ran out of memory or were killed.`,
  );
}
