const SYNONYMS = new Map([
  ['pm25', 'pm2.5'],
  ['ozone', 'o3'],
  ['c6h6', 'benzene'],
  ['pb', 'lead'],
  ['as', 'arsenic'],
  ['cd', 'cadmium'],
  ['ni', 'nickel'],
  ['b(a)p', 'bap'],
  ['benzo(a)pyrene', 'bap'],
]);

/** One name for all spellings of a pollutant: "PM25", "PM 2,5" and "PM₂.₅" are "pm2.5". */
export function pollutantKey(name: string): string {
  const plain = name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\s/g, '')
    .replace(/^pm[_-]?2[,._]5$/, 'pm2.5');
  return SYNONYMS.get(plain) ?? plain;
}

/** Its place among `names`, or -1. */
export function indexOfPollutant(names: readonly string[], pollutant: string): number {
  return names.map(pollutantKey).indexOf(pollutantKey(pollutant));
}
