// The words by which a table's titles tell where its rows lie.

/** The letters of an axis's positive and negative side. */
export type Sides = 'EW' | 'NS';

export const LONGITUDE = /^(lon|lng|long|longitud|longitude|longitudine)$/;
export const LATITUDE = /^(lat|latitud|latitude|latitudine)$/;

const SIDE_WORDS = Object.entries({
  N: /^(n|north|nord|norte)$/i,
  S: /^(s|south|sud|süd|sul|sur)$/i,
  E: /^(e|east|est|este|leste|ost)$/i,
  W: /^(w|west|oeste|ouest|ovest)$/i,
});

/** "decimalLongitude" and "GPS_LONG (°E)" have two words and three. */
export function wordsOf(title: string): string[] {
  const spaced = title.replace(/(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z])(?=[A-Z][a-z])|º/g, ' ').toLowerCase();
  return spaced.split(/[^\p{L}\d]+/u).filter(Boolean);
}

/** "W" for "w" or "West". */
export function sideNamed(word: string): string | undefined {
  return SIDE_WORDS.find(([, words]) => words.test(word))?.[0];
}

/** What is left of a title without its axis and its sides: "gps" of "GPS_LONG (W)". */
export function restOf(title: string, axis: RegExp): string {
  return wordsOf(title)
    .filter((word) => !axis.test(word) && !sideNamed(word))
    .join(' ');
}
