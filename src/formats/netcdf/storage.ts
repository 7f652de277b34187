/** The values that a reader turns into `nodata`. */
export interface Missing {
  nodata: number;
  others: number[];
  least: number;
  most: number;
}

/** How an image lies in a NetCDF or HDF5 variable. */
export interface NetCdfStorage {
  kind: 'netcdf';
  variable: string;
  /** Their places among the variable's dimensions. */
  xAxis: number;
  yAxis: number;
  /** The last row in the file is the top one. */
  isBottomUp: boolean;
  missing?: Missing;
}
