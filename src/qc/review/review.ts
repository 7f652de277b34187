// What a job gives to be reviewed, as plain data. Nothing in this folder knows of any job.
// Times are milliseconds from 1970, in order, and may repeat. NaN is a missing value.
import type { Edit, FieldValue } from './edits.js';

/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
export const PALETTE = {
  blue: '#0072b2',
  orange: '#e69f00',
  green: '#009e73',
  purple: '#cc79a7',
  vermilion: '#d55e00',
  sky: '#56b4e9',
  black: '#000000',
  yellow: '#f0e442',
};

export interface Line {
  id: string;
  label: string;
  unit?: string;
  times: Float64Array;
  values: Float64Array;
}

export interface ReviewSeries extends Line {
  /** Series of one tab are shown together, in a panel for each site. */
  tab: string;
  site?: string;
  /** By default, the next of the palette. */
  color?: string;
  /** Whether a line joins the values. */
  hasLine?: boolean;
  /** For each point, bit i is set if it is in the state `legend[i]`. It may be in several. */
  states?: Uint32Array;
  /** At the same times, drawn as a black line. */
  reference?: Float64Array;
}

export type Shape = 'dot' | 'ring' | 'triangle' | 'wedge' | 'square' | 'diamond' | 'cross' | 'plus' | 'star' | 'tick';

export interface Choice {
  id: string;
  label: string;
}

export interface State extends Choice {
  shape: Shape;
  /** By default, that of the series. */
  color?: string;
  /** A factor, by default 1. */
  size?: number;
  /** Its values were not observed, so the reference is not fitted to them. */
  isEstimate?: boolean;
}

/** A parameter of an action. */
export type Field = Choice & {
  initial?: FieldValue;
  /** It is asked for only while an earlier field has this value. */
  onlyIf?: { field: string; is: string };
} & (
    | { kind: 'number'; min?: number; max?: number; isWhole?: boolean; mayBeBlank?: boolean }
    | { kind: 'choice' | 'choices'; choices: Choice[] }
  );

export interface Action extends Choice {
  /** What it applies to: the selected points, or else a period or the whole of the tab's series. */
  scope: 'points' | 'period' | 'tab';
  fields?: Field[];
  /** Offers to apply it at the same instants in all series of the site. */
  canLink?: boolean;
  /** It may leave some of the points alone, so the page says how many changed. */
  countsChanges?: boolean;
  /** Its tab is then shown as checked. */
  checksTab?: boolean;
}

export interface Review {
  /** Such as "sensor". Edits are replayed only by the job whose page made them. */
  job: string;
  title: string;
  /** In which times are shown. */
  zone: string;
  series: ReviewSeries[];
  /** At most 32. */
  legend: State[];
  actions: Action[];
  /** Offered as second lines, on a scale of their own unless they have the id of a series in the panel. */
  overlays?: Line[];
  /** Whatever the job needs to replay edits, such as its options. It is copied into the edits file. */
  settings?: Record<string, unknown>;
  /** What else the job's preview reads, as JSON and arrays like the series'. It counts as part of the data. */
  context?: unknown;
  /** Whether an edit of one series may read another, so that any edit may change any view. */
  seriesInteract?: boolean;
  /** Those with which the page opens. */
  edits?: Edit[];
  /** The command that replays the saved file, to be shown. */
  applyCommand: string;
}

/** An edit's part in one series. */
export interface Step {
  edit: Edit;
  /** In order. For a whole tab there are none. */
  rows: number[];
}

/** A series as the page shows it after some edits. */
export interface View {
  values: Float64Array;
  states: Uint32Array;
  /** Readings to which it was corrected. */
  anchors?: { time: number; value: number }[];
  /** What fields now hold, by their ids, in place of their initial values. */
  fields?: Record<string, FieldValue>;
}

/** An edit's steps, by the id of their series. */
export type EditSteps = ReadonlyMap<string, Step>;

/** `steps` are the series' own, and `history` has those of every edit. It refuses an edit by throwing. */
export type Preview = (
  series: ReviewSeries,
  steps: readonly Step[],
  review: Review,
  history: readonly EditSteps[],
) => View;
