import type { Span } from '../byte-source.js';
import type { TagName } from './tags.js';

/** The values of the tags that landsift uses. Text is held as its bytes. */
export interface Directory {
  byteOffset: number;
  bigEndian: boolean;
  isBigTiff: boolean;
  fields: Partial<Record<TagName, Float64Array>>;
  /** Where the file's header and this directory's entries lie. */
  ownSpans: Span[];
  /** Where the values lie that do not fit in their entries, for every tag. Only those in `fields` were checked. */
  valueSpans: { tag: number; byteOffset: number; byteLength: number }[];
  /** The writer's slips that were mended or passed over, in words. */
  repairs: string[];
}
