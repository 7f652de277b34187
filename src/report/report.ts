// What a report holds, as plain data. Jobs compose one, and html.ts lays it out.
import type { TopLevelSpec } from 'vega-lite';

export interface Table {
  /** The first is the header. */
  rows: string[][];
  /** These are set to the left, and the rest, being numbers, to the right. */
  textColumns: number[];
  /** In a report, a click on a heading then sorts by it. */
  isSortable?: boolean;
}

export interface KeyEntry {
  name: string;
  /** As "#rrggbb". */
  color: string;
}

export type Block =
  | { kind: 'text'; text: string }
  | ({ kind: 'table' } & Table)
  /** A few headline values. */
  | { kind: 'figures'; figures: [label: string, value: string][] }
  | { kind: 'chart'; description: string; spec: TopLevelSpec }
  | { kind: 'map'; description: string; png: Uint8Array }
  | { kind: 'key'; entries: KeyEntry[] };

export type Chart = Extract<Block, { kind: 'chart' }>;

export interface Section {
  heading: string;
  blocks: Block[];
}

export interface Report {
  title: string;
  /** What it was made from. */
  facts: [label: string, value: string][];
  sections: Section[];
  /** The numbers behind it, for the JSON file. */
  data: object;
}

export function textBlock(text: string): Block {
  return { kind: 'text', text };
}

export function tableBlock(table: Table): Block {
  return { kind: 'table', ...table };
}
