import type { Notify } from '../base/errors.js';
import type { DecimalMark } from './numbers.js';

export interface TableOptions {
  /** The decimal mark, for a table whose numbers, like 1,234, could be read either way. */
  decimal?: DecimalMark;
  /** For a table that is neither UTF-8, UTF-16 nor Windows-1252. For instance "windows-1251" or "gbk". */
  encoding?: string;
  /** For a workbook: the name of a sheet, or its number from 1. By default, the first that is shown. */
  sheet?: string;
  onNotice?: Notify;
}
