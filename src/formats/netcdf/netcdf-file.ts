// What classic NetCDF and NetCDF-4 give the layers above: the root group's attributes and its variables of numbers.

/** Bytes come as numbers, although some programs keep text in them. */
export type AttributeValue = string | number[];
export type Attributes = Map<string, AttributeValue>;

export interface Variable {
  shape: number[];
  attributes: Attributes;
  /** As stored, with the last dimension varying fastest. */
  read(): Promise<ArrayLike<number>>;
}

export interface NetCdfFile {
  attributes: Attributes;
  variableNames: string[];
  variable(name: string): Variable;
  close(): void;
}
