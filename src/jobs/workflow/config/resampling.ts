// How a config asks for its targets to be evened out. Keys are UncoverML's.

export interface Sampling {
  /** Draw with replacement, as by default. */
  bootstrap?: boolean;
  /** Each bin gives this over the number of bins, rounded down. By default, as many as go in. */
  output_samples?: number;
  /** Besides the target's. */
  fields_to_keep?: string[];
}

export interface ValueResampling extends Sampling {
  /** 10 by default. */
  bins?: number;
  /** "percentile" by default. */
  interval?: 'linear' | 'percentile';
}

export interface SpatialResampling extends Sampling {
  /** 10 by default. */
  rows?: number;
  /** 10 by default. */
  cols?: number;
}
