export const MAX_BANDS = 1000;
/** The one int32 below is kept free, to mark pixels that have no label. */
export const MAX_CODE = 2 ** 31 - 1;
