// What passes between the pipeline and its workers.
import { InputError } from '../base/errors.js';
import type { Usage } from '../base/stopwatch.js';
import { withoutFolders } from '../base/wording.js';
import type { Span } from '../formats/byte-source.js';
import type { Team } from '../formats/jp2/team.js';

/** Which adapter to ask Dawn for. Empty for its first choice. */
export interface AdapterRequest {
  /** Dawn's name for the graphics API, such as "vulkan". */
  api?: string;
  name?: string;
}

export interface Adapter extends Required<AdapterRequest> {
  /** Its place in the list, from 1, by which --device picks it. */
  number: number;
  /** It runs on the CPU. Its results are right, but its speed says nothing of a GPU's. */
  software: boolean;
  vendor: string;
  architecture: string;
  /** As the driver describes itself, usually with its version. */
  driver: string;
  /** The version of the package that brings Dawn. */
  webgpu: string;
}

export type Request =
  | { kind: 'job'; number: number; job: unknown; adapter?: AdapterRequest; isTimed: boolean; team?: Team }
  | { kind: 'task'; index: number; task: unknown }
  /** Answers the `fetch` that had this ticket. */
  | { kind: 'fetched'; ticket: number; outcome: Uint8Array | Fault };

/** With a code, the fault is an InputError. Without, it is a bug. */
export interface Fault {
  kind: 'fault';
  code?: string;
  message: string;
  stack?: string;
}

/** What a worker says of its tasks. */
export type Outcome =
  | { kind: 'result'; index: number; result: unknown; usage?: Usage }
  /** From a GPU worker, once its device is open and has the model of the job with this number. */
  | { kind: 'ready'; number: number }
  | Fault;

/** A worker asks for bytes of a lent raster. */
export interface Fetch {
  kind: 'fetch';
  ticket: number;
  name: string;
  span: Span;
}

export type Reply = Outcome | Fetch;

/** A process enters or leaves a call to its graphics driver. */
export interface DriverCall {
  kind: 'driver';
  isInside: boolean;
}

/** The windows that a GPU worker has in hand: it reads one while the device works on the other. */
export const GPU_LANES = 2;

/** Paths lose their folders, as `bench` passes a driver's words on in what users may publish. */
export function gpuFailure(cause: string): InputError {
  return new InputError('gpu-failed', withoutFolders(cause.split('\n')[0]).replace(/\.\s*$/, ''));
}

export function isGpuFailure(error: unknown): error is InputError {
  return error instanceof InputError && error.code === 'gpu-failed';
}

export function faultOf(error: unknown): Fault {
  // A quick thread loads the warp from another bundle, which has its own copy of the class.
  if (error instanceof Error && error.name === 'InputError')
    return { kind: 'fault', code: (error as InputError).code, message: error.message };
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  return { kind: 'fault', message, stack };
}

export function errorOf({ code, message, stack }: Fault): Error {
  return code ? new InputError(code, message) : Object.assign(new Error(message), { stack });
}
