/** Quality bands by their files' names, and the flags that mask clouds with each. */
const QUALITY_BANDS: [name: RegExp, flags: string][] = [
  [/(^|[_.-])SCL([_.-]|$)/i, '--mask-values 0,1,3,8-10'],
  [/QA_PIXEL/i, '--mask-bits 0-4'],
  [/(^|[_.-])BQA([_.-]|$)/i, '--mask-bits 0,4'],
  [/QA60/i, '--mask-bits 10,11'],
  [/^HLS\..*Fmask/i, '--mask-bits 1-3'],
];

/** Undefined unless the name is that of a known quality band. */
export function flagsForQualityBand(name: string): string | undefined {
  return QUALITY_BANDS.find(([pattern]) => pattern.test(name))?.[1];
}
