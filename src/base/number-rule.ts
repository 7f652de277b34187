/** What a number must be, and how an error words that. */
export interface NumberRule {
  wording: string;
  accepts(value: number): boolean;
}
